#include "io/bulk_read.h"

#include <algorithm>

#include "base/assert.h"

namespace inoq {
namespace {

constexpr uint64_t kUnit = ReadBuffer::kAlignment;
constexpr uint64_t kLongestRequest = BulkRead::kReach / BulkRead::kRequestsInReach;

ByteRange between(uint64_t start, uint64_t end) { return {start, end - std::min(start, end)}; }
ByteRange aligned(ByteRange range) {
  return between(range.offset / kUnit * kUnit, divideRoundingUp(range.end(), kUnit) * kUnit);
}
ByteRange overlapOf(ByteRange a, ByteRange b) {
  return between(std::max(a.offset, b.offset), std::min(a.end(), b.end()));
}

}  // namespace

BulkRead::~BulkRead() {
  if (device_->cacheUse() != CacheUse::kLeaveNoTrace || isDirect()) return;
  for (const Span& span : spans_) {
    if (span.memory != nullptr) device_->cachedPages().drop(span.missing);
  }
}

bool BulkRead::add(ByteRange range) {
  INOQ_ASSERT(range.length > 0 && range.length <= kLongestRange);
  if (!ranges_.empty() && range.offset < ranges_.back().end()) return false;
  const ByteRange pages = aligned(range);
  const bool joins = !spans_.empty() && pages.offset <= spans_.back().whole.end() + kWidestGap;
  const uint64_t more = joins ? pages.end() - spans_.back().whole.end() : pages.length;
  if (bytes_ + more > kBufferSize || (!joins && spans_.size() + kRequestsInReach >= kMostRequests))
    return false;
  if (!joins) spans_.push_back({.whole = {pages.offset, 0}, .firstRange = ranges_.size(), .missing = {}});
  spans_.back().whole.length += more;
  ++spans_.back().rangeCount;
  bytes_ += more;
  ranges_.push_back(range);
  return true;
}

bool BulkRead::isDirect() const {
  const CacheUse use = device_->cacheUse();
  return device_->directFd() >= 0 && use != CacheUse::kFill && !(use == CacheUse::kSpare && isSmall_);
}

// Empty if all its ranges are cached.
ByteRange BulkRead::partToFetch(Span& span) const {
  const std::span<const ByteRange> ranges = std::span(ranges_).subspan(span.firstRange, span.rangeCount);
  const CacheUse use = device_->cacheUse();
  if (use == CacheUse::kBypass || use == CacheUse::kFill) {
    // One page stands for the span, so that a warm scan pays next to nothing.
    const ByteRange middle = ranges[ranges.size() / 2];
    if (use == CacheUse::kFill && device_->cachedPages().includes(middle.offset + middle.length / 2))
      return {};
    return span.missing.emplace_back(span.whole);
  }
  device_->cachedPages().findMissing(span.whole, span.missing);
  ByteRange part;
  auto missing = span.missing.begin();
  for (auto range = ranges.begin(); range != ranges.end() && missing != span.missing.end();) {
    const ByteRange needed = overlapOf(*range, *missing);
    if (needed.length != 0) part = between(part.length != 0 ? part.offset : needed.offset, needed.end());
    range->end() < missing->end() ? static_cast<void>(++range) : static_cast<void>(++missing);
  }
  return part.length != 0 ? aligned(part) : part;
}

void BulkRead::addRequests(Span& span, ByteRange part) {
  const uint64_t pieces = divideRoundingUp(part.length, kLongestRequest + 2 * kUnit);
  const uint64_t step = divideRoundingUp(part.length / kUnit, pieces) * kUnit;
  span.firstRequest = requests_.size();
  for (uint64_t at = part.offset; at < part.end(); at += step, ++span.requestCount) {
    const ByteRange range = between(at, std::min(at + step, part.end()));
    requests_.push_back({.fd = isDirect() ? device_->directFd() : device_->bufferedFd(),
                         .range = range,
                         .end = device_->size(),
                         .into = span.memory + (at - span.whole.offset),
                         .suitsAio = isDirect() && device_->readsAsynchronously(),
                         .error = device_->gate().admit(range.length) ? 0 : EIO});
  }
}

std::span<ReadRequest> BulkRead::prepare(FunctionRef<uint8_t*()> buffer) {
  INOQ_ASSERT(requests_.empty() && device_->cacheUse() != CacheUse::kUndecided);
  size_t used = 0;
  for (Span& span : spans_) {
    // What reaches past the end of a truncated device is left for `get` to report.
    if (ranges_[span.firstRange + span.rangeCount - 1].end() > device_->size()) break;
    const ByteRange part = partToFetch(span);
    if (part.length == 0) continue;
    span.memory = buffer() + std::exchange(used, used + span.whole.length);
    addRequests(span, part);
  }
  INOQ_ASSERT(used <= kBufferSize && requests_.size() <= kMostRequests);
  return requests_;
}

// A cached page may be newer than the disk.
void BulkRead::copyCached(const Span& span, ByteRange range) const {
  uint64_t at = range.offset;
  const auto copyUpTo = [&](uint64_t stop) {
    if (at < stop) device_->readCached(between(at, stop), span.memory + (at - span.whole.offset));
  };
  for (const ByteRange& missing : span.missing) {
    copyUpTo(std::min(missing.offset, range.end()));
    at = std::max(at, missing.end());
  }
  copyUpTo(range.end());
}

Bytes BulkRead::get(size_t index, ReadBuffer& own) {
  const ByteRange range = ranges_[index];
  const Span& span = *std::ranges::partition_point(
      spans_, [index](const Span& one) { return one.firstRange + one.rangeCount <= index; });
  const bool isOnDevice = ranges_[span.firstRange + span.rangeCount - 1].end() <= device_->size();
  if (span.memory == nullptr && isOnDevice) {
    uint8_t* const memory = own.reserve(range.length);
    device_->readCached(range, memory);
    return device_->overlaid(range, memory);
  }
  const auto requests = std::span(requests_).subspan(span.firstRequest, span.requestCount);
  const auto spoils = [&](const ReadRequest& one) {
    return one.error != 0 && overlapOf(one.range, range).length != 0;
  };
  if (!isOnDevice || std::ranges::any_of(requests, spoils))
    return device_->read(range.offset, range.length, own);
  copyCached(span, range);
  return device_->overlaid(range, span.memory + (range.offset - span.whole.offset));
}

}  // namespace inoq
