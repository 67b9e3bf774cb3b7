// As NativeSummary in runtime/addon-types.ts.
#pragma once

#include <optional>

#include "ext4/recovery.h"
#include "plan/interpreter.h"

namespace inoq {

class Summary {
 public:
  void add(const Tally& tally, uint64_t xattrWalks, uint64_t patternTries);
  void add(const ext4::Recovery& recovery);
  // The scan could not start.
  void refuse(const Failure& failure) { failure_ = failure; }

  std::string toJson(const Control& control) const;

 private:
  std::optional<Failure> failure_;
  Tally total_;
  uint64_t xattrWalks_ = 0;
  uint64_t patternTries_ = 0;
  uint64_t replayedTransactions_ = 0;
  uint64_t replayedBlocks_ = 0;
};

}  // namespace inoq
