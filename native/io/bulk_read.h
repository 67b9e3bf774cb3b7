// Some ranges of one device, read together. Those that are in the page cache are copied only when they are
// asked for, into a buffer small enough to stay in the CPU's cache. The others are fetched in the background,
// in few large requests.
#pragma once

#include <span>
#include <vector>

#include "base/function_ref.h"
#include "io/device.h"
#include "io/read_queue.h"

namespace inoq {

class BulkRead {
 public:
  // Any ranges within this many bytes fit in one.
  static constexpr size_t kReach = size_t{1} << 20;
  static constexpr size_t kRequestsInReach = 4;
  static constexpr size_t kBufferSize = kReach + 2 * ReadBuffer::kAlignment;
  // A longer range would not stay in the CPU's cache.
  static constexpr size_t kLongestRange = size_t{128} * 1024;
  // A device reads this much in vain in the time that another request would cost it.
  static constexpr uint64_t kWidestGap = uint64_t{64} * 1024;
  static constexpr size_t kMostRequests = 32;

  // `isSmall`: it may stay in the page cache where tables may not.
  explicit BulkRead(const Device& device, bool isSmall = false) : device_(&device), isSmall_(isSmall) {}

  // False, adding nothing, if it does not fit or does not lie after the others. The first always fits.
  [[nodiscard]] bool add(ByteRange range);
  size_t size() const { return ranges_.size(); }

  // Returns the requests for what is not cached, to be read into the kBufferSize bytes that `buffer` gives.
  // Those that have an error already are not to be submitted. Throws Stopped.
  std::span<ReadRequest> prepare(FunctionRef<uint8_t*()> buffer);

  // Once the requests have ended. The result may live in `own`, until that is used again. What the requests
  // failed to read is tried anew. Throws Damage.
  Bytes get(size_t index, ReadBuffer& own);

  BulkRead(BulkRead&&) = default;
  BulkRead& operator=(BulkRead&&) = delete;
  ~BulkRead();

 private:
  // Neighbouring ranges, and the gaps between them.
  struct Span {
    ByteRange whole;  // aligned for O_DIRECT
    size_t firstRange = 0;
    size_t rangeCount = 0;
    std::vector<ByteRange> missing;  // from the page cache
    uint8_t* memory = nullptr;       // null unless it is fetched
    size_t firstRequest = 0;
    size_t requestCount = 0;
  };

  bool isDirect() const;
  ByteRange partToFetch(Span& span) const;
  void addRequests(Span& span, ByteRange part);
  void copyCached(const Span& span, ByteRange range) const;

  const Device* device_;
  bool isSmall_;
  std::vector<ByteRange> ranges_;
  std::vector<Span> spans_;
  std::vector<ReadRequest> requests_;
  size_t bytes_ = 0;
};

}  // namespace inoq
