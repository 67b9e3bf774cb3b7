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

// Open addressing, over groups that lie side by side in the order in which they were met. Reading the tables
// keeps pushing these out of the CPU's cache, so a look-up touches as little as it can.
class GroupTable {
 public:
  explicit GroupTable(size_t width) : width_(width), slots_(size_t{1} << kFirstBits) {}

  // `codes` has one code for each key. A new group starts at zero.
  [[gnu::always_inline]] Totals& operator[](const Code* codes) {
    const Slot& slot = slotOf(codes);
    if (slot.group != kFree) [[likely]] {
      return totals_[slot.group];
    }
    return insert(codes);
  }

  size_t size() const { return totals_.size(); }
  const Code* codesAt(size_t group) const { return codes_.data() + group * width_; }
  const Totals& totalsAt(size_t group) const { return totals_[group]; }

 private:
  static constexpr size_t kFree = SIZE_MAX;
  static constexpr int kFirstBits = 10;

  struct Slot {
    uint64_t hash = 0;
    size_t group = kFree;
  };

  bool holds(size_t group, const Code* codes) const {
    Code difference = 0;
    for (size_t key = 0; key < width_; ++key) difference |= codesAt(group)[key] ^ codes[key];
    return difference == 0;
  }

  // No two single codes have the same.
  uint64_t hashOf(const Code* codes) const {
    uint64_t hash = 0;
    for (size_t key = 0; key < width_; ++key) hash = (hash ^ hash >> 32 ^ codes[key]) * 0x9e3779b97f4a7c15;
    return hash;
  }

  [[gnu::always_inline]] Slot& slotOf(const Code* codes) {
    const uint64_t hash = hashOf(codes);
    for (size_t at = hash >> shift_;; at = (at + 1) & (slots_.size() - 1)) {
      Slot& slot = slots_[at];
      if (slot.group == kFree || (slot.hash == hash && (width_ == 1 || holds(slot.group, codes))))
        return slot;
    }
  }

  void place(size_t group) { slotOf(codesAt(group)) = {hashOf(codesAt(group)), group}; }

  [[gnu::noinline]] Totals& insert(const Code* codes) {
    codes_.insert(codes_.end(), codes, codes + width_);
    totals_.emplace_back();
    if (size() * 2 > slots_.size()) {
      slots_.assign(slots_.size() * 2, {});
      --shift_;
      for (size_t group = 0; group < size(); ++group) place(group);
    } else {
      place(size() - 1);
    }
    return totals_.back();
  }

  size_t width_;
  int shift_ = 64 - kFirstBits;
  std::vector<Slot> slots_;
  std::vector<Code> codes_;
  std::vector<Totals> totals_;
};

}  // namespace inoq::report
