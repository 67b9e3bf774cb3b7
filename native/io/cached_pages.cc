#include "io/cached_pages.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "base/bytes.h"

namespace inoq {

CachedPages::CachedPages(int fd, uint64_t size)
    : fd_(fd), pageSize_(static_cast<uint64_t>(::sysconf(_SC_PAGESIZE))) {
  // To anyone else the kernel says that every page is cached, even one far past the end.
  constexpr uint64_t kBeyondAnyFolio = uint64_t{1} << 30;
  const uint64_t impossiblePage = (size + kBeyondAnyFolio) / pageSize_;
  mappedBytes_ = (impossiblePage + 1) * pageSize_;
  void* const mapping = ::mmap(nullptr, mappedBytes_, PROT_NONE, MAP_SHARED, fd_, 0);
  if (mapping != MAP_FAILED) mapping_ = mapping;
  uint8_t cached = 0;
  areKnown_ = ask(impossiblePage, {&cached, 1}) && (cached & 1) == 0;
}

CachedPages::~CachedPages() {
  if (mapping_ != nullptr) ::munmap(mapping_, mappedBytes_);
}

bool CachedPages::ask(uint64_t firstPage, std::span<uint8_t> cached) const {
  const uint64_t offset = firstPage * pageSize_;
  const size_t length = cached.size() * pageSize_;
  if (mapping_ != nullptr)
    return ::mincore(static_cast<char*>(mapping_) + offset, length, cached.data()) == 0;
  void* const window = ::mmap(nullptr, length, PROT_NONE, MAP_SHARED, fd_, static_cast<off_t>(offset));
  if (window == MAP_FAILED) return false;
  const bool known = ::mincore(window, length, cached.data()) == 0;
  ::munmap(window, length);
  return known;
}

bool CachedPages::includes(uint64_t offset) const {
  uint8_t cached = 0;
  if (areKnown_) return ask(offset / pageSize_, {&cached, 1}) && (cached & 1) != 0;
  const iovec into{&cached, 1};
  return ::preadv2(fd_, &into, 1, static_cast<off_t>(offset), RWF_NOWAIT) == 1;
}

void CachedPages::findMissing(ByteRange range, std::vector<ByteRange>& missing) const {
  std::array<uint8_t, 512> cached{};
  const uint64_t end = divideRoundingUp(range.end(), pageSize_);
  for (uint64_t first = range.offset / pageSize_; areKnown_ && first < end; first += cached.size()) {
    const size_t count = std::min<uint64_t>(cached.size(), end - first);
    if (!ask(first, {cached.data(), count})) return;
    for (size_t i = 0; i < count; ++i) {
      if ((cached[i] & 1) != 0) continue;
      const uint64_t offset = (first + i) * pageSize_;
      // Joined, because the kernel keeps a folio of several pages unless one call covers all of it.
      if (missing.empty() || missing.back().end() != offset) missing.push_back({offset, 0});
      missing.back().length += pageSize_;
    }
  }
}

void CachedPages::drop(std::span<const ByteRange> ranges) const {
  for (const auto& [offset, length] : ranges)
    ::posix_fadvise(fd_, static_cast<off_t>(offset), static_cast<off_t>(length), POSIX_FADV_DONTNEED);
}

}  // namespace inoq
