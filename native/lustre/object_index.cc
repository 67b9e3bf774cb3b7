#include "lustre/object_index.h"

#include <algorithm>
#include <charconv>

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

}  // namespace

ObjectIndexFiles::ObjectIndexFiles(const ext4::Volume& volume) : volume_(volume) {
  ext4::readDirectory(
      volume, volume.readInode(ext4::kRootInode, buffer_), [this](const ext4::DirectoryEntry& entry) {
        constexpr std::string_view kStem = "oi.16.";
        size_t number = entry.name == "oi.16" ? 0 : kMostFiles;
        if (entry.name.starts_with(kStem)) {
          std::from_chars(entry.name.data() + kStem.size(), entry.name.data() + entry.name.size(), number);
        }
        if (number < kMostFiles) {
          files_.resize(std::max(files_.size(), number + 1));
          files_[number].inode = entry.inode;
        }
        return true;
      });
}

Bytes ObjectIndexFiles::readBlock(File& file, uint32_t number) {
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
  return volume_.readBlocks(extent->physical + (number - extent->logical), 1, buffer_);
}

uint32_t ObjectIndexFiles::inodeOf(Fid fid) {
  if (files_.empty()) return 0;
  File& file = files_[fid.seq % files_.size()];
  const Bytes root = readBlock(file, 0);
  if (root.u64(0) != kRootMagic) return 0;
  uint32_t block = childFor(root.from(16), fid);
  for (int levels = root.u8(14); levels > 0; --levels) block = childFor(readBlock(file, block), fid);
  const Bytes leaf = readBlock(file, block);
  for (size_t record = 0; leaf.u16(0) == kLeafMagic && record < leaf.u16(2); ++record) {
    if (Fid::bigEndian(leaf, 4 + record * kRecordSize) == fid)
      return leaf.be32(4 + record * kRecordSize + kKeySize);
  }
  return 0;
}

}  // namespace inoq::lustre
