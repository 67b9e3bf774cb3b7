// The tests of a program, bound to the clock and the locale. Shared between threads.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include "base/accounts.h"
#include "plan/patterns.h"
#include "plan/settings.h"
#include "record/record.h"

namespace inoq {

// A range, age, bits or anyBits operation.
class NumberTest {
 public:
  NumberTest(const Operation& operation, const Settings& settings);

  Field field() const { return field_; }
  bool passes(Int128 value) const {
    if (kind_ == Kind::kOneRange) [[likely]] {
      return (value >= low_) & (value <= high_);  // No branch: half of all values may be on either side.
    }
    if (kind_ == Kind::kBits) return (value & low_) == high_;
    if (kind_ == Kind::kAnyBits) return (value & low_) != 0;
    const auto above = std::upper_bound(bounds_.begin(), bounds_.end(), value);
    return (above - bounds_.begin()) % 2 == 1 || (above != bounds_.begin() && above[-1] == value);
  }

  // For a value of which only a lower bound is known.
  Truth judgeAtLeast(uint64_t least) const;

 private:
  enum class Kind : uint8_t { kOneRange, kRanges, kBits, kAnyBits };

  Int128 low_ = 0;   // or the mask
  Int128 high_ = 0;  // or the masked value
  std::vector<Int128> bounds_;
  Field field_;
  Kind kind_ = Kind::kRanges;
};

// What one thread needs for testing.
struct TestScratch {
  MatchScratch matching;
  AccountCache accounts;
};

class Tests {
 public:
  Tests(const Program& program, const Settings& settings);

  Truth evaluate(uint32_t index, Record& record, TestScratch& scratch) const;

  // What a test of the path or the depth says of everything below a directory; unknown for any other test.
  // `prefix` ends in a slash, or is empty for the root.
  Truth judgeBelow(uint32_t index, std::string_view prefix, TestScratch& scratch) const;

  // Null unless instruction `index` is of that kind.
  const NumberTest* numberTest(uint32_t index) const {
    return bound_[index].isNumeric ? bound_[index].numbers.data() : nullptr;
  }
  const PatternSet* patterns(uint32_t index) const { return bound_[index].patterns.get(); }

  // The first instruction of each distinct -under, -under-marker or pruned test. Its position here is its
  // slot.
  std::span<const uint32_t> enclosureTests() const { return enclosureTests_; }
  size_t slotOf(uint32_t index) const { return bound_[index].slot; }

 private:
  struct Bound {
    bool isNumeric = false;
    std::vector<NumberTest> numbers;  // the test itself, or those of a component
    std::unique_ptr<PatternSet> patterns;
    std::vector<Int128> fids;
    size_t slot = 0;
  };

  size_t slotFor(uint32_t index);

  const Program& program_;
  std::vector<Bound> bound_;
  std::vector<uint32_t> enclosureTests_;
};

}  // namespace inoq
