// Keeps a cold device busy, and a busy server's page cache intact.
#pragma once

#include <cstdint>
#include <vector>

#include "io/device.h"

namespace inoq {

struct ByteRange {
  uint64_t offset = 0;
  uint64_t length = 0;
};

// An eighth of the memory that this process could use without swapping.
uint64_t defaultCacheBudget();

// Tells which pages of a device are cached.
class PageCache {
 public:
  // If `bytesToRead` exceeds the cache budget, the scan leaves the cache as it found it.
  PageCache(const Device& device, uint64_t bytesToRead);
  PageCache(const PageCache&) = delete;
  PageCache& operator=(const PageCache&) = delete;
  ~PageCache();

 private:
  friend class ReadAhead;

  // Whether each page of the range is cached. False if the kernel will not say.
  bool residency(uint64_t firstPage, uint64_t pages, uint8_t* cached) const;

  const Device& device_;
  uint64_t pageSize_;
  bool leavesNoTrace_;
  void* mapping_ = nullptr;  // Never touched: mincore needs an address.
};

// Starts reading ranges in the background. When it ends, it drops the pages that were not cached before, if
// the scan is to leave no trace. Dropping the whole range would evict the server's own metadata.
class ReadAhead {
 public:
  explicit ReadAhead(const PageCache& cache) : cache_(&cache) {}
  ReadAhead(ReadAhead&&) noexcept = default;
  ReadAhead& operator=(ReadAhead&&) = delete;
  ~ReadAhead();

  void request(ByteRange range);

 private:
  void prefetch(ByteRange range) const;

  const PageCache* cache_;
  std::vector<ByteRange> borrowed_;
};

}  // namespace inoq
