#include "plan/pattern_index.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace inoq {
namespace {

constexpr int kLengthShift = 56;

uint64_t maskOf(size_t length) { return (uint64_t{1} << 8 * length) - 1; }

}  // namespace

std::vector<PatternIndex::Key> PatternIndex::keysOf(std::string_view piece) {
  const size_t length = std::min(piece.size(), kLongest);
  std::vector<Key> keys;
  uint64_t window = 0;
  for (size_t at = 0; at < piece.size(); ++at) {
    window = window << 8 | static_cast<uint8_t>(piece[at]);
    if (at + 1 >= length) keys.push_back((window & maskOf(length)) | uint64_t{length} << kLengthShift);
  }
  return keys;
}

PatternIndex::PatternIndex(std::span<const std::vector<Choice>* const> patterns) {
  std::unordered_map<Key, size_t> uses;
  for (const std::vector<Choice>* const required : patterns) {
    for (const Choice& choice : *required) {
      for (const std::string& piece : choice) {
        for (const Key key : keysOf(piece)) ++uses[key];
      }
    }
  }
  // Many texts hold a short key, however few patterns do.
  const auto costOf = [&](Key key) { return uses[key] << (kLongest - (key >> kLengthShift)); };
  for (uint32_t position = 0; position < patterns.size(); ++position) {
    std::pair<size_t, std::vector<Key>> best{SIZE_MAX, {}};
    for (const Choice& choice : *patterns[position]) {
      std::pair<size_t, std::vector<Key>> option;
      for (const std::string& piece : choice) {
        option.second.push_back(std::ranges::min(keysOf(piece), {}, costOf));
        option.first += costOf(option.second.back());
      }
      if (option.first < best.first) best = std::move(option);
    }
    if (best.second.empty()) unfiled_.push_back(position);
    for (const Key key : best.second) byKey_.emplace(key, position);
  }

  constexpr size_t kBitsPerKey = 256, kMostBits = size_t{1} << 24;
  const size_t bitCount = std::bit_ceil(std::min(kBitsPerKey * (byKey_.size() + 1), kMostBits));
  shift_ = 64 - std::countr_zero(bitCount);
  bits_.resize(bitCount / 64);
  for (const auto& [key, position] : byKey_) {
    bits_[bitOf(key) / 64] |= uint64_t{1} << bitOf(key) % 64;
    const auto length = static_cast<uint8_t>(key >> kLengthShift);
    if (std::ranges::find(lengths_, length) == lengths_.end()) lengths_.push_back(length);
  }
}

void PatternIndex::find(std::string_view text, std::vector<uint32_t>& found) const {
  found = unfiled_;
  for (const size_t length : lengths_) {
    const uint64_t mask = maskOf(length);
    uint64_t window = 0;
    for (const char byte : text) {
      window = window << 8 | static_cast<uint8_t>(byte);
      const Key key = (window & mask) | uint64_t{length} << kLengthShift;
      if ((bits_[bitOf(key) / 64] >> bitOf(key) % 64 & 1) == 0) continue;
      for (auto [hit, end] = byKey_.equal_range(key); hit != end; ++hit) found.push_back(hit->second);
    }
  }
  if (found.size() == unfiled_.size()) return;
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
}

}  // namespace inoq
