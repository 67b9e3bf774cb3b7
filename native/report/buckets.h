// The buckets of the histograms. Each includes its lower bound and excludes its upper one.
#pragma once

#include <array>
#include <bit>
#include <string>

#include "base/time.h"

namespace inoq::report {

// Empty files, then files under 1K, then steps of four.
inline uint64_t sizeBucket(uint64_t size) {
  if (size < 1024) return size == 0 ? 0 : 1;
  return (static_cast<uint64_t>(std::bit_width(size)) - 7) / 2;
}

inline constexpr uint64_t kSizeBuckets = 29;

inline std::string sizeLabel(uint64_t bucket) {
  const auto upperBound = [](uint64_t of) {
    const uint64_t power = 8 + 2 * of;
    return cat(1U << (power % 10), std::string_view("KMGTPE").substr(power / 10 - 1, 1));
  };
  return bucket == 0 ? "0" : cat(bucket == 1 ? "1" : upperBound(bucket - 1), "-", upperBound(bucket));
}

// The lower bounds of all buckets but the first.
inline constexpr auto kAgeDays = std::to_array<int64_t>({0, 1, 7, 30, 90, 180, 365, 2 * 365L, 5 * 365L});
inline constexpr auto kAgeLabels = std::to_array<std::string_view>(
    {"future", "0-1d", "1d-7d", "7d-30d", "30d-90d", "90d-180d", "180d-1y", "1y-2y", "2y-5y", "5y+"});

inline uint64_t ageBucket(Int128 nanos) {
  constexpr int64_t kNanosPerDay = 86'400 * Time::kNanosPerSecond;
  uint64_t bucket = 0;
  for (const int64_t days : kAgeDays) bucket += nanos >= Int128{days} * kNanosPerDay ? 1 : 0;
  return bucket;
}

}  // namespace inoq::report
