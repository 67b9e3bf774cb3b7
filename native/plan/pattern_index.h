// Finds the few of many patterns that a text may match. Each pattern is filed under the rarest few bytes that
// it requires, so the time follows the length of the text, not the number of patterns.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "plan/required_text.h"

namespace inoq {

class PatternIndex {
 public:
  // For each pattern, what it requires.
  explicit PatternIndex(std::span<const std::vector<Choice>* const> patterns);

  // Replaces `found` with the positions of those patterns, each once.
  void find(std::string_view text, std::vector<uint32_t>& found) const;

 private:
  // Up to kLongest bytes, and their number in the top byte.
  using Key = uint64_t;
  static constexpr size_t kLongest = 7;

  static std::vector<Key> keysOf(std::string_view piece);
  size_t bitOf(Key key) const { return key * 0x9e3779b97f4a7c15 >> shift_; }

  std::unordered_multimap<Key, uint32_t> byKey_;
  std::vector<uint32_t> unfiled_;
  std::vector<uint8_t> lengths_;  // of the keys
  // Spares most look-ups.
  std::vector<uint64_t> bits_;
  int shift_ = 0;
};

}  // namespace inoq
