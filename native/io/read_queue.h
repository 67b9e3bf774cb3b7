// Reads that go on in the background, many at once, and end in any order.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "io/cached_pages.h"

namespace inoq {

struct ReadRequest {
  int fd = -1;
  ByteRange range;
  uint64_t end = 0;  // The file may end within the range, but not before this.
  uint8_t* into = nullptr;
  bool suitsAio = false;
  size_t tag = 0;  // the submitter's own
  int error = 0;   // the result: 0 or an errno value
};

// Called on some other thread, or on the submitting one. The queue does not touch the request afterwards.
using ReadDone = std::function<void(ReadRequest&)>;

// Threads may submit at once. Every request must have ended before the queue does.
class ReadQueue {
 public:
  virtual ~ReadQueue() = default;
  // `bytesToCome` is a rough figure for what will be read after it without a pause.
  virtual void submit(ReadRequest& request, uint64_t bytesToCome) = 0;
};

// More than this many at once gain nothing.
inline constexpr size_t kMostRequests = 256;

// Plain pread on a pool of threads, which works everywhere.
std::unique_ptr<ReadQueue> makeThreadedReadQueue(ReadDone done);

// Linux AIO, which takes a quarter of the CPU time. Requests that do not suit it, those with fewer than
// `leastToCome` bytes after them, and all where the kernel refuses it, go to a pool of threads.
std::unique_ptr<ReadQueue> makeAioReadQueue(ReadDone done, uint64_t leastToCome);

// AIO, but for the end of each pass. The kernel takes some 40 ms to close an AIO context, which then passes
// unnoticed. INOQ_READS=aio or INOQ_READS=pread chooses one kind for all reads.
std::unique_ptr<ReadQueue> makeReadQueue(ReadDone done);

}  // namespace inoq
