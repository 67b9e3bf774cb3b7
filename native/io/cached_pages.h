// Tells which pages of a device are in the page cache, and takes out those that a scan has brought in.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace inoq {

struct ByteRange {
  uint64_t offset = 0;
  uint64_t length = 0;

  uint64_t end() const { return offset + length; }
};

class CachedPages {
 public:
  CachedPages(int fd, uint64_t size);
  CachedPages(const CachedPages&) = delete;
  CachedPages& operator=(const CachedPages&) = delete;
  ~CachedPages();

  // The kernel only tells those who own the device or may write to it.
  bool areKnown() const { return areKnown_; }
  // For others this tries a read that may not wait, which can bring the page in.
  bool includes(uint64_t offset) const;
  // Adds the pages of `range` that are known not to be cached.
  void findMissing(ByteRange range, std::vector<ByteRange>& missing) const;
  void drop(std::span<const ByteRange> ranges) const;

 private:
  bool ask(uint64_t firstPage, std::span<uint8_t> cached) const;

  int fd_;
  uint64_t pageSize_;
  // Never touched: mincore needs an address. Null if the device is larger than the address space.
  void* mapping_ = nullptr;
  uint64_t mappedBytes_;
  bool areKnown_ = false;
};

}  // namespace inoq
