#include "ext4/directory.h"

#include <array>

#include "ext4/crc.h"

namespace inoq::ext4 {
namespace {

constexpr size_t kTailSize = 12;

bool hasChecksumTail(Bytes block) {
  constexpr uint64_t kTailHeader = 0xde00000c00000000;  // inode 0, length 12, no name, type 0xde
  return block.u64(block.size() - kTailSize) == kTailHeader;
}

// `at` is where the index starts, with its capacity and its count of entries.
bool hasIndexChecksum(Bytes block, size_t at, uint32_t seed) {
  constexpr size_t kEntrySize = 8;
  const size_t tail = at + block.u16(at) * kEntrySize;
  const size_t end = at + block.u16(at + 2) * kEntrySize;
  return end <= tail && block.holds(tail, 8) &&
         crc32c(crc32c(crc32c(seed, block.slice(0, end)), block.slice(tail, 4)), 0U) == block.u32(tail + 4);
}

// The hash index hides in an empty entry, or in "..", that reaches the end of the block. The kernel can leave
// there what looks like the tail of an ordinary block.
bool isSoundIndexBlock(Bytes block, uint32_t seed) {
  constexpr size_t kNodeStart = 8, kRootStart = 32;
  const size_t first = entryLength(block.u16(4), block.size());
  if (first == block.size()) return block.u32(0) == 0 && hasIndexChecksum(block, kNodeStart, seed);
  if (!block.holds(first, 12) || first + entryLength(block.u16(first + 4), block.size()) != block.size())
    return false;
  if (block.u8(6) != 1 || block.u8(first + 6) != 2 || block.slice(first + 8, 2).text() != "..") return false;
  // dirdata moves the index, and releases of ldiskfs need not agree on its checksum. No name is read from it.
  const bool hasDirData = ((block.u8(7) | block.u8(first + 7)) & 0xf0) != 0;
  return hasDirData || hasIndexChecksum(block, kRootStart, seed);
}

}  // namespace

uint64_t findBadDirectoryBlocks(std::span<const Bytes> blocks, std::span<const uint32_t> seeds) {
  if (blocks.empty()) return 0;
  std::array<uint32_t, kChecksumBatch> crcs;
  std::array<const uint8_t*, kChecksumBatch> data;
  for (size_t i = 0; i < blocks.size(); ++i) {
    crcs[i] = seeds[i];
    data[i] = blocks[i].data();
  }
  const size_t size = blocks[0].size();
  crc32cEach({crcs.data(), blocks.size()}, data.data(), size - kTailSize);
  uint64_t bad = 0;
  for (size_t i = 0; i < blocks.size(); ++i) {
    const bool good = (hasChecksumTail(blocks[i]) && blocks[i].u32(size - 4) == crcs[i]) ||
                      isSoundIndexBlock(blocks[i], seeds[i]);
    if (!good) bad |= uint64_t{1} << i;
  }
  return bad;
}

Bytes readDirectoryBlock(const Volume& volume, uint64_t number, uint32_t seed, ReadBuffer& buffer) {
  return volume.retrying([&] {
    const Bytes block = volume.readBlocks(number, 1, buffer);
    try {
      if (volume.super().hasChecksums() && findBadDirectoryBlocks({&block, 1}, {&seed, 1}) != 0) {
        throw Damage("checksum mismatch");
      }
      forEachEntry(block, [](const DirectoryEntry&) { return true; });
    } catch (const Damage& damage) {
      throw Damage(cat("directory block ", number, ": ", damage.what()));
    }
    return block;
  });
}

void forEachDirectoryExtent(const Volume& volume, const Inode& directory,
                            FunctionRef<bool(const Extent&)> visit) {
  const uint64_t end = divideRoundingUp(directory.size(volume.super()), volume.super().blockSize);
  uint64_t total = 0;
  bool overruns = false;
  forEachExtent(volume, directory, [&](Extent extent) {
    if (extent.kind != Extent::Kind::kData) return true;
    overruns |= extent.logical + extent.length > end;
    if (extent.logical >= end) return false;
    extent.length = static_cast<uint32_t>(std::min<uint64_t>(extent.length, end - extent.logical));
    total += extent.length;
    if (total > volume.blocksOnDevice()) throw Damage("the directory is larger than the device");
    return visit(extent);
  });
  // A mounted file system adds a block before it raises the size.
  if (overruns && !volume.mayBeLive() && !volume.super().hasCompat(compat::kDirectoryPrealloc))
    throw Damage("the directory has blocks beyond its size");
}

void forEachInlineRegion(const Inode& directory, XattrSet& xattrs, FunctionRef<void(Bytes)> visit) {
  if (!directory.hasFlag(inode_flag::kInlineData)) return;
  visit(directory.blockArea().from(4));  // after the parent's inode number
  if (const auto rest = xattrs.find(xattr_index::kSystem, "data")) visit(*rest);
}

uint64_t readDirectory(const Volume& volume, const Inode& directory,
                       FunctionRef<bool(const DirectoryEntry&)> visit) {
  bool goOn = true;
  XattrSet xattrs;
  xattrs.reset(volume, directory);
  forEachInlineRegion(directory, xattrs, [&](Bytes region) { goOn = goOn && forEachEntry(region, visit); });

  const uint32_t seed = checksumSeed(volume.super(), directory);
  uint64_t blocks = 0;
  ReadBuffer buffer;
  forEachDirectoryExtent(volume, directory, [&](const Extent& extent) {
    for (uint32_t i = 0; goOn && i < extent.length; ++i, ++blocks) {
      volume.chargeBlock(directory.number());
      goOn = forEachEntry(readDirectoryBlock(volume, extent.physical + i, seed, buffer), visit);
    }
    return goOn;
  });
  return blocks;
}

uint32_t lookUp(const Volume& volume, uint32_t directory, std::string_view name) {
  ReadBuffer buffer;
  const Inode inode = volume.readInode(directory, buffer);
  uint32_t found = 0;
  if (inode.linkCount() != 0 && inode.isDirectory()) {
    readDirectory(volume, inode, [&](const DirectoryEntry& entry) {
      if (entry.name == name) found = entry.inode;
      return found == 0;
    });
  }
  return found;
}

}  // namespace inoq::ext4
