#pragma once

#include <compare>
#include <cstdint>

#include "base/bytes.h"

namespace inoq {

struct Time {
  static constexpr int64_t kNanosPerSecond = 1'000'000'000;

  int64_t seconds = 0;
  int64_t nanos = 0;

  Int128 totalNanos() const { return Int128{seconds} * kNanosPerSecond + nanos; }
  auto operator<=>(const Time&) const = default;
};

}  // namespace inoq
