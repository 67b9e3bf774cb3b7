// The --skip of lfs find: holds back a share of the files, spread evenly over the order in which they come.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>

#include "base/bytes.h"
#include "plan/action.h"

namespace inoq {

class Skip final : public SharedAction {
 public:
  explicit Skip(uint64_t percent) : percent_(percent) {}

  std::unique_ptr<Action> forThread(Interpreter& /*interpreter*/) override {
    return std::make_unique<Part>(*this);
  }

 private:
  class Part final : public Action {
   public:
    explicit Part(Skip& shared) : shared_(shared) {}
    Verdict run(Record& /*record*/) override {
      return shared_.skipsNext() ? Verdict::kFalse : Verdict::kTrue;
    }

   private:
    Skip& shared_;
  };

  // As in lfs, the first file always passes.
  bool skipsNext() {
    const uint64_t earlier = seen_.fetch_add(1, std::memory_order_relaxed);
    return earlier > 0 &&
           divideRoundingUp(earlier * percent_, 100) > divideRoundingUp((earlier - 1) * percent_, 100);
  }

  const uint64_t percent_;
  std::atomic<uint64_t> seen_ = 0;
};

}  // namespace inoq
