#include "io/page_cache.h"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <string>

namespace inoq {
namespace {

std::string readSmallFile(const std::string& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 4096> text{};
  const ssize_t length = file ? ::read(file.get(), text.data(), text.size()) : 0;
  return {text.data(), static_cast<size_t>(std::max<ssize_t>(length, 0))};
}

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

PageCache::PageCache(const Device& device, uint64_t bytesToRead, bool mayBeReadAgain)
    : device_(device),
      leavesNoTrace_(bytesToRead > device.gate().options().cacheBudget && !device.gate().options().direct) {
  if (leavesNoTrace_ && !device.cachedPages().areKnown()) {
    leavesNoTrace_ = false;
    device.gate().control().warn(
        cat(device.path(),
            ": this scan can push other data out of the page cache, since the kernel "
            "does not tell this user what is cached; use --direct, or run as root"));
  }
  device.keepPages(!leavesNoTrace_);
  const bool canTell = device.cachedPages().areKnown() && !device.gate().options().direct;
  if (canTell && (leavesNoTrace_ || !mayBeReadAgain)) device.sweepDirectly();
}

ReadAhead::~ReadAhead() { cache_->device_.cachedPages().drop(borrowed_); }

void ReadAhead::prefetch(ByteRange range) const {
  // Reading ahead would run past a rate limit.
  if (cache_->device_.gate().options().bytesPerSecond != 0) return;
  // The kernel cuts a longer request down to the device's read-ahead size.
  constexpr uint64_t kStep = uint64_t{1} << 20;
  for (uint64_t done = 0; done < range.length; done += kStep) {
    ::posix_fadvise(cache_->device_.fd(), static_cast<off_t>(range.offset + done),
                    static_cast<off_t>(std::min(kStep, range.length - done)), POSIX_FADV_WILLNEED);
  }
}

void ReadAhead::request(ByteRange range, bool ofTable) {
  const Device& device = cache_->device_;
  if (device.gate().options().direct || range.offset >= device.size() || range.length == 0) return;
  range.length = std::min(range.length, device.size() - range.offset);
  const auto isSwept = [&](ByteRange part) {
    return ofTable && device.sweepsDirectly() && part.length >= Device::kShortestSweep;
  };
  if (!cache_->leavesNoTrace_) {
    if (isSwept(range)) return;
    // One page stands for the range, so that a warm scan pays next to nothing.
    if (!device.cachedPages().includes(range.offset + range.length / 2)) prefetch(range);
    return;
  }
  std::vector<ByteRange> missing;
  device.cachedPages().findMissing(range, missing);
  for (const ByteRange& pages : missing) {
    if (!isSwept(pages)) prefetch(borrowed_.emplace_back(pages));
  }
}

}  // namespace inoq
