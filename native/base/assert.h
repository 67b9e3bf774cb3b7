// Checks of our own invariants, in debug, sanitizer and fuzz builds. What a device says is never asserted:
// that is Damage.
#pragma once

#include <cstdio>
#include <cstdlib>

namespace inoq {

#ifdef INOQ_ASSERTIONS
inline constexpr bool kChecksAssertions = true;
#else
inline constexpr bool kChecksAssertions = false;
#endif

[[noreturn, gnu::cold]] inline void failAssertion(const char* condition, const char* file, int line) {
  static_cast<void>(std::fprintf(stderr, "inoq: %s:%d: assertion failed: %s\n", file, line, condition));
  std::abort();
}

}  // namespace inoq

// Other builds compile the condition, but never evaluate it.
#define INOQ_ASSERT(...)                                                                                 \
  (::inoq::kChecksAssertions && !(__VA_ARGS__) ? ::inoq::failAssertion(#__VA_ARGS__, __FILE__, __LINE__) \
                                               : void())
