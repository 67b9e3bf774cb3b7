// Directory entries. Blocks are read one by one, without the hash index, whose blocks look empty.
#pragma once

#include <string_view>

#include "base/function_ref.h"
#include "ext4/extents.h"
#include "ext4/xattrs.h"

namespace inoq::ext4 {

struct DirectoryEntry {
  uint32_t inode;
  std::string_view name;
  uint8_t type;  // 0 where the file system does not record it

  bool mayBeDirectory() const { return type == 0 || type == 2; }
};

// An entry that fills the largest block is too long for its field.
inline size_t entryLength(uint16_t stored, size_t blockSize) {
  constexpr size_t kLargestBlock = 65536;
  return blockSize == kLargestBlock && (stored == 0 || stored == 0xffff) ? kLargestBlock : stored;
}

// Visits the entries in `region`, but for "." and "..", until `visit` returns false. Throws Damage.
template <class Visit>
bool forEachEntry(Bytes region, const Visit& visit) {
  constexpr size_t kHeaderSize = 8;
  for (size_t at = 0; at < region.size();) {
    const Bytes header = region.slice(at, kHeaderSize);
    const size_t length = entryLength(header.u16(4), region.size());
    const size_t nameLength = header.u8(6);
    if (length < kHeaderSize + nameLength || length % 4 != 0 || !region.holds(at, length)) {
      throw Damage("impossible directory entry");
    }
    const std::string_view name = region.slice(at + kHeaderSize, nameLength).text();
    // The high bits of the type announce ldiskfs's dirdata, which the entry's length steps over.
    const DirectoryEntry entry{header.u32(0), name, static_cast<uint8_t>(header.u8(7) & 0xf)};
    if (entry.inode != 0 && name != "." && name != ".." && !visit(entry)) return false;
    at += length;
  }
  return true;
}

// For up to kChecksumBatch directory blocks, each with its directory's seed, a bit for each that is corrupt.
uint64_t findBadDirectoryBlocks(std::span<const Bytes> blocks, std::span<const uint32_t> seeds);

// One block, verified, with entries that can all be parsed. Throws Damage.
Bytes readDirectoryBlock(const Volume& volume, uint64_t number, uint32_t seed, ReadBuffer& buffer);

// Visits the extents that hold entries. Throws Damage.
void forEachDirectoryExtent(const Volume& volume, const Inode& directory,
                            FunctionRef<bool(const Extent&)> visit);

// Visits the places in the inode that hold entries, if it has inline data. Throws Damage.
void forEachInlineRegion(const Inode& directory, XattrSet& xattrs, FunctionRef<void(Bytes)> visit);

// Reads a whole directory until `visit` returns false, and returns the number of blocks read. Throws Damage.
uint64_t readDirectory(const Volume& volume, const Inode& directory,
                       FunctionRef<bool(const DirectoryEntry&)> visit);

// The inode that `name` stands for, or 0. Throws Damage.
uint32_t lookUp(const Volume& volume, uint32_t directory, std::string_view name);

}  // namespace inoq::ext4
