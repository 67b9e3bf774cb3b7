#include "io/page_cache.h"

#include <fcntl.h>
#include <sys/mman.h>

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

}  // namespace

uint64_t defaultCacheBudget() {
  return numberAfter(readSmallFile("/proc/meminfo"), "MemAvailable:") * 1024 / 8;
}

PageCache::PageCache(const Device& device, uint64_t bytesToRead)
    : device_(device),
      pageSize_(static_cast<uint64_t>(::sysconf(_SC_PAGESIZE))),
      leavesNoTrace_(bytesToRead > device.gate().options().cacheBudget) {
  void* const mapping = ::mmap(nullptr, device.size(), PROT_NONE, MAP_SHARED, device.fd(), 0);
  if (mapping != MAP_FAILED) mapping_ = mapping;
}

PageCache::~PageCache() {
  if (mapping_ != nullptr) ::munmap(mapping_, device_.size());
}

bool PageCache::residency(uint64_t firstPage, uint64_t pages, uint8_t* cached) const {
  if (mapping_ != nullptr) {
    return ::mincore(static_cast<char*>(mapping_) + firstPage * pageSize_, pages * pageSize_, cached) == 0;
  }
  // A target can be larger than the address space.
  const size_t length = pages * pageSize_;
  void* const window =
      ::mmap(nullptr, length, PROT_NONE, MAP_SHARED, device_.fd(), static_cast<off_t>(firstPage * pageSize_));
  if (window == MAP_FAILED) return false;
  const bool known = ::mincore(window, length, cached) == 0;
  ::munmap(window, length);
  return known;
}

ReadAhead::~ReadAhead() {
  for (const ByteRange& range : borrowed_) {
    ::posix_fadvise(cache_->device_.fd(), static_cast<off_t>(range.offset), static_cast<off_t>(range.length),
                    POSIX_FADV_DONTNEED);
  }
}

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

void ReadAhead::request(ByteRange range) {
  const Device& device = cache_->device_;
  if (device.gate().options().direct || range.offset >= device.size() || range.length == 0) return;
  range.length = std::min(range.length, device.size() - range.offset);
  const uint64_t pageSize = cache_->pageSize_;
  const uint64_t first = range.offset / pageSize;
  const uint64_t pages = divideRoundingUp(range.offset + range.length, pageSize) - first;

  if (!cache_->leavesNoTrace_) {
    // One page stands for the range, so that a warm scan pays next to nothing.
    uint8_t cached = 0;
    if (!cache_->residency(first + pages / 2, 1, &cached) || (cached & 1) == 0) prefetch(range);
    return;
  }
  std::vector<uint8_t> cached(pages);
  if (!cache_->residency(first, pages, cached.data())) return prefetch(range);
  for (uint64_t page = 0; page < pages; ++page) {
    const uint64_t start = page;
    while (page < pages && (cached[page] & 1) == 0) ++page;
    if (page > start)
      prefetch(borrowed_.emplace_back(ByteRange{(first + start) * pageSize, (page - start) * pageSize}));
  }
}

}  // namespace inoq
