// Where a program stands for one file. An unknown test sends it down both branches; since jumps only go
// forward, following the lowest position first lets the branches meet again. An instruction is certain to be
// reached when no other position is alive, which is exactly SQL's three-valued logic.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "plan/tests.h"

namespace inoq {

class Cursor {
 public:
  explicit Cursor(uint32_t start) : at_(start) {}

  uint32_t at() const { return at_; }
  bool isCertain() const { return count_ == 0; }

  void follow(const Instruction& instruction, Truth truth) {
    if (truth != Truth::kUnknown && count_ == 0) [[likely]] {
      at_ = truth == Truth::kTrue ? instruction.yes : instruction.no;
      return;
    }
    if (truth != Truth::kFalse) add(instruction.yes);
    if (truth != Truth::kTrue) add(instruction.no);
    at_ = others()[--count_];
  }

 private:
  uint32_t* others() { return spilled_.empty() ? nearby_.data() : spilled_.data(); }

  // Keeps the positions distinct, with the lowest last.
  void add(uint32_t position) {
    if (count_ == std::max(nearby_.size(), spilled_.size())) {
      if (spilled_.empty()) spilled_.assign(nearby_.begin(), nearby_.end());
      spilled_.resize(count_ * 2);
    }
    uint32_t* const list = others();
    size_t slot = count_;
    while (slot > 0 && list[slot - 1] < position) --slot;
    if (slot > 0 && list[slot - 1] == position) return;
    for (size_t i = count_++; i > slot; --i) list[i] = list[i - 1];
    list[slot] = position;
  }

  uint32_t at_;
  size_t count_ = 0;
  std::array<uint32_t, 8> nearby_;  // spares an allocation for each file
  std::vector<uint32_t> spilled_;
};

}  // namespace inoq
