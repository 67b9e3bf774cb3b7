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
  Bytes fid{};   // big-endian, where ldiskfs has kept one; only forEachEntryWithDots looks for it

  bool mayBeDirectory() const { return type == 0 || type == 2; }
};

// An entry that fills the largest block is too long for its field.
inline size_t entryLength(uint16_t stored, size_t blockSize) {
  constexpr size_t kLargestBlock = 65536;
  return blockSize == kLargestBlock && (stored == 0 || stored == 0xffff) ? kLargestBlock : stored;
}

inline constexpr size_t kEntryHeaderSize = 8;

// Calls `visit(entry, its bytes)` for each entry that is in use, until it returns false. Throws Damage.
template <class Visit>
[[gnu::always_inline]] inline bool forEachStoredEntry(Bytes region, const Visit& visit) {
  for (size_t at = 0; at < region.size();) {
    const Bytes header = region.slice(at, kEntryHeaderSize);
    const size_t length = entryLength(header.u16(4), region.size());
    const size_t nameLength = header.u8(6);
    if (length < kEntryHeaderSize + nameLength || length % 4 != 0 || !region.holds(at, length)) {
      throw Damage("impossible directory entry");
    }
    const std::string_view name = region.slice(at + kEntryHeaderSize, nameLength).text();
    // The high bits of the type announce ldiskfs's dirdata, which the entry's length steps over.
    const DirectoryEntry entry{header.u32(0), name, static_cast<uint8_t>(header.u8(7) & 0xf)};
    if (entry.inode != 0 && !visit(entry, Bytes(header.data(), length))) return false;
    at += length;
  }
  return true;
}

// Visits the entries in `region`, but for "." and "..", until `visit` returns false. Throws Damage.
template <class Visit>
bool forEachEntry(Bytes region, const Visit& visit) {
  return forEachStoredEntry(region, [&](const DirectoryEntry& entry, Bytes) {
    return entry.name == "." || entry.name == ".." || visit(entry);
  });
}

// Visits all entries, with their FIDs. Throws Damage.
template <class Visit>
void forEachEntryWithDots(Bytes region, const Visit& visit) {
  constexpr uint8_t kHasFid = 0x10;
  constexpr size_t kFidSize = 16;
  forEachStoredEntry(region, [&](DirectoryEntry entry, Bytes stored) {
    // After the name come a NUL, and a length that counts itself.
    const size_t field = kEntryHeaderSize + entry.name.size() + 1;
    if ((stored.u8(7) & kHasFid) != 0 && stored.holds(field, 1 + kFidSize) &&
        stored.u8(field) % kFidSize == 1 && stored.u8(field) > 1)
      entry.fid = stored.slice(field + 1, kFidSize);
    visit(entry);
    return true;
  });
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
