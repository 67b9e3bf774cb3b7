// Keeps a cold device busy, and a busy server's page cache intact.
#pragma once

#include <cstdint>
#include <vector>

#include "io/device.h"

namespace inoq {

// An eighth of the memory that this process could use without swapping, or of its control group's limit.
uint64_t defaultCacheBudget();

// What a scan does with the page cache of one device.
class PageCache {
 public:
  // If `bytesToRead` exceeds the cache budget, the scan leaves the cache as it found it.
  // Nor does it cache the tables, unless they `mayBeReadAgain`: reading past the cache is much the faster.
  PageCache(const Device& device, uint64_t bytesToRead, bool mayBeReadAgain);

 private:
  friend class ReadAhead;

  const Device& device_;
  bool leavesNoTrace_;
};

// Starts reading ranges in the background. When it ends, it drops the pages that were not cached before, if
// the scan is to leave no trace. Dropping the whole range would evict the server's own metadata.
class ReadAhead {
 public:
  explicit ReadAhead(const PageCache& cache) : cache_(&cache) {}
  ReadAhead(ReadAhead&&) noexcept = default;
  ReadAhead& operator=(ReadAhead&&) = delete;
  ~ReadAhead();

  void request(ByteRange range, bool ofTable = false);

 private:
  void prefetch(ByteRange range) const;

  const PageCache* cache_;
  std::vector<ByteRange> borrowed_;
};

}  // namespace inoq
