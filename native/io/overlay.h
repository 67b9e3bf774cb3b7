// Newer contents for some blocks of a device. It keeps where they are, and reads them when they are wanted.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <map>
#include <string>
#include <utility>

#include "io/cached_pages.h"

namespace inoq {

class Device;

// Safe to share between threads, once it is patched.
class Overlay {
 public:
  struct Block {
    uint64_t number;
    uint64_t copy : 63;  // the block of the source that holds its contents
    uint64_t lacksHead : 1;
  };
  // It grows without being copied, so it never takes twice its size.
  using Blocks = std::deque<Block>;
  using Head = std::array<uint8_t, 4>;

  // `blocks` rise by number. `head` is the first bytes of those whose copy lacks them.
  Overlay(const Device& source, uint32_t blockSize, Blocks blocks, Head head);

  // These bytes go over the blocks too. Patches do not overlap.
  void patch(uint64_t offset, std::string bytes);

  // Whether nothing of the device shows through.
  bool covers(ByteRange range) const;
  // `memory` holds `range` as the device has it. Throws Damage.
  void apply(ByteRange range, uint8_t* memory) const;

 private:
  std::pair<Blocks::const_iterator, Blocks::const_iterator> blocksIn(ByteRange range) const;

  const Device& source_;
  uint64_t blockSize_;
  Blocks blocks_;
  Head head_;
  std::map<uint64_t, std::string> patches_;  // by their ends
};

}  // namespace inoq
