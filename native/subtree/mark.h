// What is known of one question about one directory, in a byte.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

#include "plan/truth.h"
#include "record/fact.h"

namespace inoq {

using Mark = uint8_t;

namespace mark {

// The values from kFirstUnknown on each stand for a cause.
inline constexpr Mark kNotSet = 0, kFalse = 1, kTrue = 2, kFirstUnknown = 3;
inline constexpr Mark kLast = kFirstUnknown + cause::kCounted - 1;

inline Mark unknown(Cause why) {
  why &= (1 << cause::kCounted) - 1;
  return static_cast<Mark>(kFirstUnknown + std::countr_zero(why != 0 ? why : cause::kDamage));
}

inline Mark of(Truth truth, Cause why) {
  return truth == Truth::kUnknown ? unknown(why) : truth == Truth::kTrue ? kTrue : kFalse;
}

inline Mark either(Mark a, Mark b) { return a == kTrue || b == kTrue ? kTrue : std::max(a, b); }

inline Fact<bool> toFact(Mark known) {
  if (known == kFalse || known == kTrue) return Fact<bool>::of(known == kTrue);
  return Fact<bool>::missing(known == kNotSet ? cause::kPath
                                              : static_cast<Cause>(1 << (known - kFirstUnknown)));
}

}  // namespace mark
}  // namespace inoq
