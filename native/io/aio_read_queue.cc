#include <linux/aio_abi.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <condition_variable>
#include <mutex>
#include <span>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "io/read_queue.h"

namespace inoq {
namespace {

// One AIO context, and the thread that collects its results and at last closes it.
class AioContext {
 public:
  // Throws std::system_error if the kernel refuses it.
  explicit AioContext(const ReadDone& done) : done_(done) {
    if (::syscall(SYS_io_setup, kMostRequests, &context_) != 0)
      throw std::system_error(errno, std::generic_category());
    try {
      collector_ = std::thread([this] { collect(); });
    } catch (const std::system_error&) {
      ::syscall(SYS_io_destroy, context_);
      throw;
    }
  }
  AioContext(const AioContext&) = delete;
  AioContext& operator=(const AioContext&) = delete;
  ~AioContext() {
    close();
    collector_.join();
  }

  // False if it has been closed, or the kernel does not take the request.
  bool start(ReadRequest& request) {
    iocb control{};
    control.aio_data = reinterpret_cast<uintptr_t>(&request);
    control.aio_lio_opcode = IOCB_CMD_PREAD;
    control.aio_fildes = static_cast<uint32_t>(request.fd);
    control.aio_buf = reinterpret_cast<uintptr_t>(request.into);
    control.aio_nbytes = request.range.length;
    control.aio_offset = static_cast<int64_t>(request.range.offset);
    iocb* list = &control;

    std::unique_lock lock(mutex_);
    if (isClosed_) return false;
    ++submitting_;
    lock.unlock();
    const bool isStarted = ::syscall(SYS_io_submit, context_, 1, &list) == 1;
    lock.lock();
    --submitting_;
    underWay_ += isStarted ? 1 : 0;
    changed_.notify_one();
    return isStarted;
  }

  // It takes no more requests, and is given back to the kernel once those under way have ended.
  void close() {
    const std::lock_guard lock(mutex_);
    isClosed_ = true;
    changed_.notify_one();
  }

  bool isGone() const { return isGone_; }

 private:
  void collect() {
    std::array<io_event, kMostRequests> events{};
    while (awaitRequests()) {
      const long count =
          std::max(::syscall(SYS_io_getevents, context_, 1, events.size(), events.data(), nullptr), 0L);
      {
        // The lock also orders the submitter's writes to the requests before our reads.
        const std::lock_guard lock(mutex_);
        underWay_ -= count;
      }
      for (const io_event& event : std::span(events).first(static_cast<size_t>(count))) finish(event);
    }
    ::syscall(SYS_io_destroy, context_);
    isGone_ = true;
  }

  bool awaitRequests() {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return underWay_ > 0 || (isClosed_ && submitting_ == 0); });
    return underWay_ > 0;
  }

  void finish(const io_event& event) {
    auto& request = *reinterpret_cast<ReadRequest*>(event.data);  // NOLINT(performance-no-int-to-ptr)
    const uint64_t needed = std::min(request.end, request.range.end()) - request.range.offset;
    request.error = event.res < 0                               ? static_cast<int>(-event.res)
                    : static_cast<uint64_t>(event.res) < needed ? ENODATA
                                                                : 0;
    done_(request);
  }

  const ReadDone& done_;
  aio_context_t context_ = 0;
  std::thread collector_;
  std::atomic<bool> isGone_{false};
  std::mutex mutex_;
  std::condition_variable changed_;
  size_t submitting_ = 0;
  long underWay_ = 0;  // less those that have ended before their submitters have counted them
  bool isClosed_ = false;
};

class AioReadQueue final : public ReadQueue {
 public:
  AioReadQueue(ReadDone done, uint64_t leastToCome)
      : done_(std::move(done)), leastToCome_(leastToCome), fallback_(makeThreadedReadQueue(done_)) {}

  void submit(ReadRequest& request, uint64_t bytesToCome) override {
    const std::shared_ptr<AioContext> context = contextFor(request, bytesToCome);
    if (!context || !context->start(request)) fallback_->submit(request, bytesToCome);
  }

 private:
  std::shared_ptr<AioContext> contextFor(const ReadRequest& request, uint64_t bytesToCome) {
    const std::lock_guard lock(mutex_);
    if (open_ && bytesToCome < leastToCome_) {
      open_->close();
      std::erase_if(closing_, [](const auto& context) { return context->isGone(); });
      closing_.push_back(std::exchange(open_, nullptr));
    }
    // Twice as much, so that a wavering figure does not open one context after another.
    if (!open_ && request.suitsAio && !isRefused_ && bytesToCome >= 2 * leastToCome_) {
      try {
        open_ = std::make_shared<AioContext>(done_);
      } catch (const std::system_error&) {
        isRefused_ = true;
      }
    }
    return request.suitsAio ? open_ : nullptr;
  }

  const ReadDone done_;
  const uint64_t leastToCome_;
  const std::unique_ptr<ReadQueue> fallback_;
  std::mutex mutex_;
  std::shared_ptr<AioContext> open_;
  std::vector<std::shared_ptr<AioContext>> closing_;
  bool isRefused_ = false;
};

}  // namespace

std::unique_ptr<ReadQueue> makeAioReadQueue(ReadDone done, uint64_t leastToCome) {
  return std::make_unique<AioReadQueue>(std::move(done), leastToCome);
}

}  // namespace inoq
