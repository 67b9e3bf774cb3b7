#include "lustre/object_index.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <utility>

#include "ext4/directory.h"

namespace inoq::lustre {
namespace {

constexpr uint64_t kRootMagic = 0xbedabb1ed;
constexpr uint16_t kLeafMagic = 0x1976;
constexpr size_t kKeySize = 16, kSlotSize = 20, kRecordSize = 24;
constexpr size_t kMostFiles = 1024;

// The last slot whose key is not above the FID leads on. Slot 0 is a header, and slot 1 has no lower bound.
uint32_t childFor(Bytes slots, Fid fid) {
  size_t slot = 1;
  while (slot + 1 < slots.u16(2) && Fid::bigEndian(slots, (slot + 1) * kSlotSize) <= fid) ++slot;
  return slots.u32(slot * kSlotSize + kKeySize);
}

// Adds the children of one index block, each with its number in the file.
void addChildren(Bytes slots, const IndexLeaf& parent, std::vector<IndexLeaf>& children) {
  const size_t count = slots.u16(2);
  if (count < 2 || !slots.holds(0, count * kSlotSize)) throw Damage("an index block has an impossible count");
  for (size_t slot = 1; slot < count; ++slot) {
    const Fid lowest = slot == 1 ? parent.lowest : Fid::bigEndian(slots, slot * kSlotSize);
    const Fid end = slot + 1 == count ? parent.end : Fid::bigEndian(slots, (slot + 1) * kSlotSize);
    children.push_back(
        {slots.u32(slot * kSlotSize + kKeySize), std::max(lowest, parent.lowest), std::min(end, parent.end)});
  }
}

}  // namespace

void forEachRecord(Bytes leaf, FunctionRef<void(const IndexRecord&)> visit) {
  if (leaf.u16(0) != kLeafMagic) throw Damage("a leaf has no magic number");
  const Bytes records = leaf.slice(4, leaf.u16(2) * kRecordSize);
  for (size_t at = 0; at < records.size(); at += kRecordSize) {
    const Fid fid = Fid::bigEndian(records, at);
    if (fid.isSet()) visit({fid, records.be32(at + kKeySize), records.be32(at + kKeySize + 4)});
  }
}

ObjectIndexFiles::ObjectIndexFiles(const ext4::Volume& volume) : volume_(volume) {
  ext4::readDirectory(
      volume, volume.readInode(ext4::kRootInode, buffer_), [this](const ext4::DirectoryEntry& entry) {
        constexpr std::string_view kStem = "oi.16.";
        size_t number = entry.name == "oi.16" ? 0 : kMostFiles;
        if (entry.name.starts_with(kStem)) {
          std::from_chars(entry.name.data() + kStem.size(), entry.name.data() + entry.name.size(), number);
        }
        if (number < kMostFiles) {
          files_.resize(std::max(files_.size(), std::bit_ceil(number + 1)));
          files_[number].inode = entry.inode;
        }
        return true;
      });
}

uint64_t ObjectIndexFiles::locate(File& file, uint32_t number) {
  if (!file.extents) {
    ext4::forEachExtent(volume_, volume_.readInode(file.inode, buffer_),
                        [&extents = file.extents.emplace()](const ext4::Extent& extent) {
                          if (extent.kind == ext4::Extent::Kind::kData) extents.push_back(extent);
                          return true;
                        });
  }
  const auto extent =
      std::partition_point(file.extents->begin(), file.extents->end(),
                           [&](const ext4::Extent& one) { return one.logical + one.length <= number; });
  if (extent == file.extents->end() || extent->logical > number) throw Damage("an OI file has a hole");
  return extent->physical + (number - extent->logical);
}

std::vector<IndexLeaf> ObjectIndexFiles::leavesOf(size_t number) {
  File& file = files_[number];
  if (file.inode == 0) return {};
  const uint64_t blocks =
      std::min(volume_.readInode(file.inode, buffer_).size(volume_.super()) / volume_.super().blockSize,
               volume_.blocksOnDevice());
  const Bytes root = readBlock(file, 0);
  if (root.u64(0) != kRootMagic) throw Damage("its root has no magic number");
  std::vector<IndexLeaf> nodes;
  addChildren(root.from(16), {}, nodes);
  for (int levels = root.u8(14); levels > 0; --levels) {
    for (const IndexLeaf& node : std::exchange(nodes, {})) {
      addChildren(readBlock(file, static_cast<uint32_t>(node.block)), node, nodes);
      if (nodes.size() > blocks) throw Damage("its tree has more blocks than the file");
    }
  }
  for (IndexLeaf& leaf : nodes) leaf.block = locate(file, static_cast<uint32_t>(leaf.block));
  return nodes;
}

uint32_t ObjectIndexFiles::inodeOf(Fid fid) {
  if (files_.empty()) return 0;
  File& file = files_[fileFor(fid)];
  const Bytes root = readBlock(file, 0);
  if (root.u64(0) != kRootMagic) return 0;
  uint32_t block = childFor(root.from(16), fid);
  for (int levels = root.u8(14); levels > 0; --levels) block = childFor(readBlock(file, block), fid);
  uint32_t inode = 0;
  forEachRecord(readBlock(file, block), [&](const IndexRecord& record) {
    if (record.fid == fid) inode = record.inode;
  });
  return inode;
}

}  // namespace inoq::lustre
