// A value that may be absent (the file has none) or unknown (it has one, but the devices do not tell).
#pragma once

#include <cstdint>
#include <utility>

namespace inoq {

// Why something is unknown, as a set of bits. The first kCounted are the `causes` of a NativeSummary, in
// order.
using Cause = uint16_t;

namespace cause {
inline constexpr Cause kSize = 1, kPath = 2, kShards = 4, kEncrypted = 8, kCrtime = 16, kDamage = 32;
inline constexpr Cause kAccount = 64, kMount = 128, kOwner = 256, kObject = 512;
inline constexpr int kCounted = 10;
// In a rehearsal: the OSTs of other servers have yet to be asked.
inline constexpr Cause kUnasked = 0x2000;
inline constexpr Cause kFromObjects = kObject | kUnasked;
// A later pass will know. No action runs until then.
inline constexpr Cause kPending = 0x4000;
// It looks damaged, but the inode is to be read again before anyone is told.
inline constexpr Cause kSuspect = 0x8000;
inline constexpr Cause kNotFinal = kPending | kSuspect;
}  // namespace cause

template <class T>
struct Fact {
  T value{};
  bool known = false;
  Cause unknown = 0;

  static Fact of(T value) { return {std::move(value), true, 0}; }
  static Fact absent() { return {}; }
  // Absent if `why` is 0.
  static Fact missing(Cause why) { return {T{}, false, why}; }
  static Fact unless(Cause why, T value) { return {std::move(value), why == 0, why}; }

  const T* operator->() const { return &value; }
};

}  // namespace inoq
