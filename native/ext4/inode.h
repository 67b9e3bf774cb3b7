#pragma once

#include <sys/stat.h>

#include <optional>
#include <span>
#include <string>

#include "base/assert.h"
#include "base/bytes.h"
#include "base/time.h"
#include "ext4/superblock.h"

namespace inoq::ext4 {

inline constexpr uint32_t kRootInode = 2;

namespace inode_flag {
inline constexpr uint32_t kEncrypted = 0x800, kHugeFile = 0x40000, kExtents = 0x80000, kXattrValue = 0x200000,
                          kInlineData = 0x10000000;
}

// A view of an inode's bytes, of which there are at least kBaseSize.
class Inode {
 public:
  static constexpr size_t kBaseSize = 128;

  Inode() = default;
  Inode(uint32_t number, Bytes raw) : raw_(raw), number_(number) { INOQ_ASSERT(raw.size() >= kBaseSize); }

  uint32_t number() const { return number_; }
  Bytes raw() const { return raw_; }

  uint16_t mode() const { return base().u16(0); }
  bool isDirectory() const { return S_ISDIR(mode()); }
  bool isRegular() const { return S_ISREG(mode()); }
  bool isSymlink() const { return S_ISLNK(mode()); }
  uint32_t uid() const { return base().u16(2) | uint32_t{base().u16(120)} << 16; }
  uint32_t gid() const { return base().u16(24) | uint32_t{base().u16(122)} << 16; }
  uint16_t linkCount() const { return base().u16(26); }
  uint32_t deletionTime() const { return base().u32(20); }
  uint32_t flags() const { return base().u32(32); }
  bool hasFlag(uint32_t flag) const { return (flags() & flag) != 0; }
  uint32_t generation() const { return base().u32(100); }
  uint32_t project() const { return hasExtra(156) ? raw_.u32(156) : 0; }
  // The block pointers, the root of the extent tree, a short symlink or inline data.
  Bytes blockArea() const { return raw_.slice(40, 60); }
  uint64_t xattrBlock(const Superblock& super) const {
    return base().u32(104) | (super.hasIncompat(incompat::k64Bit) ? uint64_t{base().u16(118)} << 32 : 0);
  }
  size_t extraSize() const { return raw_.size() > kBaseSize ? raw_.u16(kBaseSize) : 0; }

  uint64_t size(const Superblock& super) const {
    const bool wide = isRegular() || super.hasIncompat(incompat::kLargeDirectories);
    return base().u32(4) | (wide ? uint64_t{base().u32(108)} << 32 : 0);
  }
  // In units of 512 bytes, as stat reports it.
  uint64_t blocks(const Superblock& super) const {
    uint64_t count = base().u32(28);
    if (super.hasRoCompat(ro_compat::kHugeFile)) {
      count |= uint64_t{base().u16(116)} << 32;
      if (hasFlag(inode_flag::kHugeFile)) count *= super.blockSize / 512;
    }
    if (hasFlag(inode_flag::kInlineData) && isRegular()) count += divideRoundingUp(size(super), 512);
    return count;
  }

  Time atime() const { return time(8, 140); }
  Time ctime() const { return time(12, 132); }
  Time mtime() const { return time(16, 136); }
  std::optional<Time> crtime() const { return hasExtra(144) ? std::optional(time(144, 148)) : std::nullopt; }

  // The major and minor number of a device node.
  std::pair<uint32_t, uint32_t> deviceNumber() const;

  // Whether the 32-bit field at `offset` exists. That depends on each inode, not on the superblock.
  bool hasExtra(size_t offset) const { return offset + 4 <= kBaseSize + extraSize(); }

  // Whether the fields that every reader relies on are possible.
  bool isWellFormed() const {
    constexpr uint32_t kValidTypes = 0x1556;  // A bit for each of S_IFIFO to S_IFSOCK.
    return (kValidTypes >> (mode() >> 12) & 1) != 0 && extraSize() % 4 == 0 &&
           kBaseSize + extraSize() <= raw_.size();
  }

 private:
  // Its size is a constant, so the compiler checks the offsets.
  Bytes base() const { return {raw_.data(), kBaseSize}; }
  Time time(size_t offset, size_t extraOffset) const {
    const uint32_t extra = hasExtra(extraOffset) ? raw_.u32(extraOffset) : 0;
    const uint32_t seconds = (offset < kBaseSize ? base() : raw_).u32(offset);
    return {static_cast<int32_t>(seconds) + (int64_t{extra & 3} << 32), extra >> 2};
  }

  Bytes raw_;
  uint32_t number_ = 0;
};

// The seed for the checksums of the inode and of its directory and extent blocks.
uint32_t checksumSeed(const Superblock& super, const Inode& inode);

inline constexpr size_t kChecksumBatch = 64;
// For up to kChecksumBatch inodes, a bit for each whose checksum is wrong.
uint64_t findBadChecksums(const Superblock& super, std::span<const Inode> inodes);

// The bytes of the inode after one change, with a checksum to match.
std::string withFewerBlocks(const Superblock& super, const Inode& inode, uint64_t freed);
std::string withoutLinks(const Superblock& super, const Inode& inode);

}  // namespace inoq::ext4
