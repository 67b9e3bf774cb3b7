#pragma once

#include <cstddef>

namespace inoq {

// What one thread writes for each file is aligned to this, or it would slow the threads that use its
// neighbours. Two lines of 64 bytes, since processors fetch them in pairs.
inline constexpr size_t kCacheLine = 128;

// GCC drops a function that does nothing but prefetch, unless it seems to do more.
[[gnu::always_inline]] inline void prefetchLine(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

}  // namespace inoq
