// One thread's sums, by the codes of their group.
#pragma once

#include <span>
#include <vector>

#include "report/keys.h"
#include "report/run.h"

namespace inoq::report {

struct Totals {
  Sum size = 0;
  Sum blocks = 0;
  uint64_t count = 0;
  uint64_t unknownSize = 0;

  void add(const Fact<uint64_t>& fileSize, const Fact<uint64_t>& fileBlocks) {
    ++count;
    if (fileSize.known) {
      size += fileSize.value;
    } else {
      ++unknownSize;
    }
    if (fileBlocks.known) blocks += fileBlocks.value;
  }
};

// Open addressing, over groups that lie side by side in the order in which they were met.
class GroupTable {
 public:
  explicit GroupTable(size_t width) : width_(width), slots_(size_t{1} << kFirstBits, kFree) {}

  // `codes` has one code for each key. A new group starts at zero.
  Totals& operator[](const Code* codes) {
    const size_t slot = slotOf(codes);
    if (slots_[slot] != kFree) [[likely]] {
      return totals_[slots_[slot]];
    }
    return insert(slot, codes);
  }

  size_t size() const { return totals_.size(); }
  const Code* codesAt(size_t group) const { return codes_.data() + group * width_; }
  const Totals& totalsAt(size_t group) const { return totals_[group]; }

 private:
  static constexpr size_t kFree = SIZE_MAX;
  static constexpr int kFirstBits = 8;

  bool holds(size_t group, const Code* codes) const {
    Code difference = 0;
    for (size_t key = 0; key < width_; ++key) difference |= codesAt(group)[key] ^ codes[key];
    return difference == 0;
  }

  size_t slotOf(const Code* codes) const {
    uint64_t hash = 0;
    for (size_t key = 0; key < width_; ++key) hash = (hash ^ hash >> 32 ^ codes[key]) * 0x9e3779b97f4a7c15;
    size_t slot = hash >> shift_;
    while (slots_[slot] != kFree && !holds(slots_[slot], codes)) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  [[gnu::noinline]] Totals& insert(size_t slot, const Code* codes) {
    slots_[slot] = size();
    codes_.insert(codes_.end(), codes, codes + width_);
    totals_.emplace_back();
    if (size() * 2 > slots_.size()) {
      slots_.assign(slots_.size() * 2, kFree);
      --shift_;
      for (size_t group = 0; group < size(); ++group) slots_[slotOf(codesAt(group))] = group;
    }
    return totals_.back();
  }

  size_t width_;
  int shift_ = 64 - kFirstBits;
  std::vector<size_t> slots_;
  std::vector<Code> codes_;
  std::vector<Totals> totals_;
};

}  // namespace inoq::report
