#include "ext4/inode.h"

#include <array>

#include "ext4/crc.h"

namespace inoq::ext4 {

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
  // The checksum covers the inode with its own two halves, at 124 and 130, taken as zero. The words around
  // them are fed from a copy, since the device's bytes are never changed.
  constexpr size_t kPatchStart = 120;
  const size_t patchSize = super.inodeSize > Inode::kBaseSize ? 16 : 8;
  std::array<uint32_t, kChecksumBatch> crcs;
  std::array<std::array<uint64_t, 2>, kChecksumBatch> copies;
  std::array<const uint8_t*, kChecksumBatch> data{};
  const auto feed = [&](size_t length, auto source) {
    for (size_t i = 0; i < inodes.size(); ++i) data[i] = source(inodes[i], copies[i]);
    crc32cEach({crcs.data(), inodes.size()}, data.data(), length);
  };
  const auto hasHighHalf = [](const Inode& inode) { return inode.extraSize() >= 4; };

  crcs.fill(super.checksumSeed);
  feed(8, [](const Inode& inode, auto& copy) {
    copy[0] = inode.number() | uint64_t{inode.generation()} << 32;
    return reinterpret_cast<const uint8_t*>(copy.data());
  });
  feed(kPatchStart, [](const Inode& inode, auto&) { return inode.raw().data(); });
  feed(patchSize, [&](const Inode& inode, auto& copy) {
    copy[0] = inode.raw().u64(kPatchStart) & 0xffff0000ffffffff;
    if (patchSize > 8)
      copy[1] = inode.raw().u64(128) & (hasHighHalf(inode) ? 0xffffffff0000ffff : ~uint64_t{0});
    return reinterpret_cast<const uint8_t*>(copy.data());
  });
  const size_t rest = kPatchStart + patchSize;
  feed(super.inodeSize - rest, [&](const Inode& inode, auto&) { return inode.raw().data() + rest; });

  uint64_t bad = 0;
  for (size_t i = 0; i < inodes.size(); ++i) {
    const Bytes raw = inodes[i].raw();
    const bool matches =
        raw.u16(124) == (crcs[i] & 0xffff) && (!hasHighHalf(inodes[i]) || raw.u16(130) == crcs[i] >> 16);
    if (!matches) bad |= uint64_t{1} << i;
  }
  return bad;
}

}  // namespace inoq::ext4
