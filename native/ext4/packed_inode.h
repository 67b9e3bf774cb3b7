// A copy of an inode that leaves out its empty stretches, which are most of an MDT's inodes.
#pragma once

#include <bit>
#include <cstring>

#include "base/buffer.h"
#include "ext4/inode.h"

namespace inoq::ext4 {

// It is the inode's number, a bit for each sixteenth of the inode that is not all zeros, and those parts.
class PackedInode {
 public:
  static void append(const Inode& inode, Buffer& out) {
    const size_t partSize = inode.raw().size() / kParts;
    partSize == kUsualPart ? append(inode, kUsualPart, out) : append(inode, partSize, out);
  }

  PackedInode(const char* start, size_t inodeSize) : start_(start), partSize_(inodeSize / kParts) {}

  uint32_t number() const { return Bytes(start_, kHeaderSize).u32(0); }
  size_t size() const { return kHeaderSize + static_cast<size_t>(std::popcount(keptParts())) * partSize_; }

  // The result lives in `buffer`.
  Inode unpack(ReadBuffer& buffer) const {
    uint8_t* const raw = buffer.reserve(kParts * partSize_);
    std::memset(raw, 0, kParts * partSize_);
    partSize_ == kUsualPart ? copyParts(kUsualPart, raw) : copyParts(partSize_, raw);
    return {number(), Bytes(raw, kParts * partSize_)};
  }

 private:
  static constexpr size_t kParts = 16, kHeaderSize = 6;
  // That of an MDT. With a constant size, the copies need no calls.
  static constexpr size_t kUsualPart = 1024 / kParts;

  [[gnu::always_inline]] static void append(const Inode& inode, size_t partSize, Buffer& out) {
    const size_t start = out.size();
    char* const header = out.extend(kHeaderSize + inode.raw().size());
    char* next = header + kHeaderSize;
    uint16_t kept = 0;
    for (size_t part = 0; part < kParts; ++part) {
      const uint8_t* const from = inode.raw().data() + part * partSize;
      uint64_t any = 0;
#pragma GCC unroll 8
      for (size_t at = 0; at < partSize; at += sizeof any) any |= Bytes(from + at, sizeof any).u64(0);
      std::memcpy(next, from, partSize);
      kept |= (any != 0 ? 1U : 0U) << part;
      next += any != 0 ? partSize : 0;
    }
    const uint32_t number = inode.number();
    std::memcpy(header, &number, sizeof number);
    std::memcpy(header + sizeof number, &kept, sizeof kept);
    out.truncate(start + static_cast<size_t>(next - header));
  }

  [[gnu::always_inline]] void copyParts(size_t partSize, uint8_t* raw) const {
    const char* next = start_ + kHeaderSize;
    for (unsigned left = keptParts(); left != 0; left &= left - 1, next += partSize)
      std::memcpy(raw + static_cast<size_t>(std::countr_zero(left)) * partSize, next, partSize);
  }

  uint16_t keptParts() const { return Bytes(start_, kHeaderSize).u16(4); }

  const char* start_;
  size_t partSize_;
};

}  // namespace inoq::ext4
