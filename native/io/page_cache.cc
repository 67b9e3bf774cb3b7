#include "io/page_cache.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <string>

#include "base/small_file.h"

namespace inoq {
namespace {

// The number after `label`, or 0.
uint64_t numberAfter(const std::string& text, std::string_view label) {
  const size_t at = text.find(label);
  return at == std::string::npos ? 0 : std::strtoull(text.c_str() + at + label.size(), nullptr, 10);
}

// The lowest limit that `file` sets on a control group or on those above it.
uint64_t lowestLimit(const std::string& hierarchy, std::string group, const char* file) {
  uint64_t lowest = UINT64_MAX;
  for (;; group.resize(group.rfind('/'))) {
    // A missing file and the word "max" both read as 0.
    const uint64_t limit = numberAfter(readSmallFile(cat(hierarchy, group, "/", file)), "");
    if (limit != 0) lowest = std::min(lowest, limit);
    if (!group.starts_with('/')) return lowest;
  }
}

uint64_t controlGroupLimit() {
  const std::string groups = "\n" + readSmallFile("/proc/self/cgroup");
  const auto groupAfter = [&](std::string_view label) {
    const size_t at = groups.find(label);
    const std::string rest = at == std::string::npos ? "" : groups.substr(at + label.size());
    return rest.substr(0, rest.find('\n'));
  };
  const std::string unified = groupAfter("\n0::");
  return std::min({lowestLimit("/sys/fs/cgroup", unified, "memory.max"),
                   lowestLimit("/sys/fs/cgroup", unified, "memory.high"),
                   lowestLimit("/sys/fs/cgroup/memory", groupAfter(":memory:"), "memory.limit_in_bytes")});
}

}  // namespace

uint64_t defaultCacheBudget() {
  return std::min(numberAfter(readSmallFile("/proc/meminfo"), "MemAvailable:") * 1024, controlGroupLimit()) /
         8;
}

CacheUse chooseCacheUse(const Device& device, uint64_t bytesToRead, bool mayBeReadAgain) {
  const bool fits = bytesToRead <= device.gate().options().cacheBudget;
  if (device.cachedPages().areKnown())
    return !fits ? CacheUse::kLeaveNoTrace : mayBeReadAgain ? CacheUse::kFill : CacheUse::kSpare;
  if (!fits && device.cacheUse() != CacheUse::kBypass) {
    device.gate().control().warn(
        cat(device.path(),
            ": this scan can push other data out of the page cache, since the kernel "
            "does not tell this user what is cached; use --direct, or run as root"));
  }
  return CacheUse::kFill;
}

}  // namespace inoq
