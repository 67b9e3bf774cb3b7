#include "ext4/inode.h"

#include <algorithm>
#include <array>

#include "ext4/crc.h"

namespace inoq::ext4 {
namespace {

// Where the halves of the checksum are.
constexpr size_t kLowHalf = 124, kHighHalf = 130;
bool hasHighHalf(const Inode& inode) { return inode.extraSize() >= 4; }

void putField(std::string& raw, size_t offset, uint64_t value, size_t width) {
  std::memcpy(&raw[offset], &value, width);
}

// `raw` is a changed copy of the inode.
std::string withChecksum(const Superblock& super, const Inode& inode, std::string raw) {
  if (!super.hasChecksums()) return raw;
  const auto putChecksum = [&](uint32_t crc) {
    putField(raw, kLowHalf, crc, 2);
    if (hasHighHalf(inode)) putField(raw, kHighHalf, crc >> 16, 2);
  };
  putChecksum(0);
  putChecksum(crc32c(checksumSeed(super, inode), Bytes(raw)));
  return raw;
}

}  // namespace

std::pair<uint32_t, uint32_t> Inode::deviceNumber() const {
  if (const uint32_t old = blockArea().u32(0); old != 0) return {(old >> 8) & 0xff, old & 0xff};
  const uint32_t wide = blockArea().u32(4);
  return {(wide >> 8) & 0xfff, (wide & 0xff) | ((wide >> 12) & 0xfff00)};
}

uint32_t checksumSeed(const Superblock& super, const Inode& inode) {
  const std::array<uint32_t, 2> identity{inode.number(), inode.generation()};
  return crc32c(super.checksumSeed, Bytes(identity.data(), sizeof identity));
}

uint64_t findBadChecksums(const Superblock& super, std::span<const Inode> inodes) {
  // The checksum covers the inode's number and generation, then the inode with the two halves of the checksum
  // taken as zero. The part up to those is fed from a copy, since the device's bytes are never changed.
  constexpr size_t kCopied = 136, kIdentity = 8;
  const size_t copied = std::min<size_t>(super.inodeSize, kCopied);
  std::array<std::array<uint8_t, kIdentity + kCopied>, kChecksumBatch> heads;
  std::array<const uint8_t*, kChecksumBatch> data{};
  for (size_t i = 0; i < inodes.size(); ++i) {
    const Inode& inode = inodes[i];
    const uint64_t identity = inode.number() | uint64_t{inode.generation()} << 32;
    uint8_t* const copy = heads[i].data() + kIdentity;
    std::memcpy(heads[i].data(), &identity, kIdentity);
    std::memcpy(copy, inode.raw().slice(0, copied).data(), Inode::kBaseSize);
    if (copied == kCopied)
      std::memcpy(copy + Inode::kBaseSize, inode.raw().data() + Inode::kBaseSize, kCopied - Inode::kBaseSize);
    std::memset(copy + kLowHalf, 0, 2);
    if (hasHighHalf(inode)) std::memset(copy + kHighHalf, 0, 2);
    data[i] = heads[i].data();
  }
  std::array<uint32_t, kChecksumBatch> crcs;
  crcs.fill(super.checksumSeed);
  crc32cEach({crcs.data(), inodes.size()}, data.data(), kIdentity + copied);
  for (size_t i = 0; i < inodes.size(); ++i) data[i] = inodes[i].raw().data() + copied;
  crc32cEach({crcs.data(), inodes.size()}, data.data(), super.inodeSize - copied);

  uint64_t bad = 0;
  for (size_t i = 0; i < inodes.size(); ++i) {
    const Bytes raw = inodes[i].raw();
    const bool matches = raw.u16(kLowHalf) == (crcs[i] & 0xffff) &&
                         (!hasHighHalf(inodes[i]) || raw.u16(kHighHalf) == crcs[i] >> 16);
    if (!matches) bad |= uint64_t{1} << i;
  }
  return bad;
}

std::string withFewerBlocks(const Superblock& super, const Inode& inode, uint64_t freed) {
  std::string raw(inode.raw().text());
  if (freed == 0) return raw;
  const bool isWide = super.hasRoCompat(ro_compat::kHugeFile);
  const uint32_t sectorsInBlock = super.blockSize / 512;
  uint64_t count = inode.blocks(super) - freed * sectorsInBlock;
  if (isWide && inode.hasFlag(inode_flag::kHugeFile)) count /= sectorsInBlock;
  putField(raw, 28, count, 4);
  if (isWide) putField(raw, 116, count >> 32, 2);
  return withChecksum(super, inode, std::move(raw));
}

std::string withoutLinks(const Superblock& super, const Inode& inode) {
  std::string raw(inode.raw().text());
  putField(raw, 26, 0, 2);
  return withChecksum(super, inode, std::move(raw));
}

}  // namespace inoq::ext4
