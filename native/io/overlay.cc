#include "io/overlay.h"

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "base/assert.h"
#include "io/device.h"

namespace inoq {
namespace {

// `bytes` belong at `offset` of the device, and `memory` holds `range` of it.
void copyCommonPart(Bytes bytes, uint64_t offset, ByteRange range, uint8_t* memory) {
  const uint64_t start = std::max(offset, range.offset);
  const uint64_t end = std::min(offset + bytes.size(), range.end());
  if (start < end) std::memcpy(memory + (start - range.offset), bytes.data() + (start - offset), end - start);
}

}  // namespace

Overlay::Overlay(const Device& source, uint32_t blockSize, Blocks blocks, Head head)
    : source_(source), blockSize_(blockSize), blocks_(std::move(blocks)), head_(head) {
  INOQ_ASSERT(std::ranges::is_sorted(blocks_, {}, &Block::number));
}

void Overlay::patch(uint64_t offset, std::string bytes) {
  const uint64_t end = offset + bytes.size();
  patches_[end] = std::move(bytes);
}

auto Overlay::blocksIn(ByteRange range) const -> std::pair<Blocks::const_iterator, Blocks::const_iterator> {
  return {std::ranges::lower_bound(blocks_, range.offset / blockSize_, {}, &Block::number),
          std::ranges::lower_bound(blocks_, divideRoundingUp(range.end(), blockSize_), {}, &Block::number)};
}

bool Overlay::covers(ByteRange range) const {
  const auto [first, end] = blocksIn(range);
  return static_cast<uint64_t>(end - first) ==
         divideRoundingUp(range.end(), blockSize_) - range.offset / blockSize_;
}

void Overlay::apply(ByteRange range, uint8_t* memory) const {
  // Blocks that are neighbours on the device were often changed together, so one read brings many.
  constexpr uint64_t kLongestRead = uint64_t{256} * 1024, kWidestGap = uint64_t{32} * 1024;
  const auto wanted = blocksIn(range);
  std::vector<Block> blocks(wanted.first, wanted.second);
  std::ranges::sort(blocks, {}, [](const Block& block) { return uint64_t{block.copy}; });
  const auto bytesBetween = [&](size_t from, size_t to) {
    return (uint64_t{blocks[to].copy} - uint64_t{blocks[from].copy}) * blockSize_;
  };
  ReadBuffer buffer;
  for (size_t first = 0, next = 0; first < blocks.size(); first = next) {
    ++next;
    while (next < blocks.size() && bytesBetween(next - 1, next) <= blockSize_ + kWidestGap &&
           bytesBetween(first, next) < kLongestRead)
      ++next;
    const Bytes copies =
        source_.read(blocks[first].copy * blockSize_, bytesBetween(first, next - 1) + blockSize_, buffer);
    for (size_t i = first; i < next; ++i) {
      const uint64_t offset = blocks[i].number * blockSize_;
      copyCommonPart(copies.slice(bytesBetween(first, i), blockSize_), offset, range, memory);
      if (blocks[i].lacksHead != 0) copyCommonPart({head_.data(), head_.size()}, offset, range, memory);
    }
  }
  for (auto patch = patches_.upper_bound(range.offset); patch != patches_.end(); ++patch) {
    const uint64_t offset = patch->first - patch->second.size();
    if (offset >= range.end()) break;
    copyCommonPart(Bytes(patch->second), offset, range, memory);
  }
}

}  // namespace inoq
