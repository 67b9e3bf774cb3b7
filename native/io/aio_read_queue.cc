#include <linux/aio_abi.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <span>
#include <system_error>
#include <thread>

#include "io/read_queue.h"

namespace inoq {
namespace {

class AioReadQueue final : public ReadQueue {
 public:
  explicit AioReadQueue(ReadDone done) : done_(std::move(done)), fallback_(makeThreadedReadQueue(done_)) {}

  ~AioReadQueue() override {
    if (collector_.joinable()) {
      {
        const std::lock_guard lock(mutex_);
        isClosing_ = true;
      }
      changed_.notify_one();
      collector_.join();
    }
    if (context_ != 0) ::syscall(SYS_io_destroy, context_);
  }

  void submit(ReadRequest& request) override {
    if (!request.suitsAio || !start(request)) fallback_->submit(request);
  }

 private:
  void open() {
    try {
      if (::syscall(SYS_io_setup, kMostRequests, &context_) == 0)
        collector_ = std::thread([this] { collect(); });
    } catch (const std::system_error&) {
      return;  // Without a collector, it counts as refused.
    }
  }

  bool start(ReadRequest& request) {
    std::call_once(opened_, [this] { open(); });
    if (!collector_.joinable()) return false;
    iocb control{};
    control.aio_data = reinterpret_cast<uintptr_t>(&request);
    control.aio_lio_opcode = IOCB_CMD_PREAD;
    control.aio_fildes = static_cast<uint32_t>(request.fd);
    control.aio_buf = reinterpret_cast<uintptr_t>(request.into);
    control.aio_nbytes = request.range.length;
    control.aio_offset = static_cast<int64_t>(request.range.offset);
    iocb* list = &control;
    // The collector learns of the request from the kernel, which orders nothing in C++'s terms.
    submissions_.fetch_add(1, std::memory_order_release);
    if (::syscall(SYS_io_submit, context_, 1, &list) != 1) return false;
    const std::lock_guard lock(mutex_);
    if (++underWay_ == 1) changed_.notify_one();
    return true;
  }

  void collect() {
    std::array<io_event, kMostRequests> events{};
    std::unique_lock lock(mutex_);
    while (true) {
      changed_.wait(lock, [this] { return isClosing_ || underWay_ > 0; });
      if (isClosing_) return;
      lock.unlock();
      const long count =
          std::max(::syscall(SYS_io_getevents, context_, 1, events.size(), events.data(), nullptr), 0L);
      static_cast<void>(submissions_.load(std::memory_order_acquire));
      for (const io_event& event : std::span(events).first(static_cast<size_t>(count))) finish(event);
      lock.lock();
      underWay_ -= count;
    }
  }

  void finish(const io_event& event) {
    auto& request = *reinterpret_cast<ReadRequest*>(event.data);  // NOLINT(performance-no-int-to-ptr)
    const uint64_t needed = std::min(request.end, request.range.end()) - request.range.offset;
    request.error = event.res < 0                               ? static_cast<int>(-event.res)
                    : static_cast<uint64_t>(event.res) < needed ? ENODATA
                                                                : 0;
    done_(request);
  }

  const ReadDone done_;
  const std::unique_ptr<ReadQueue> fallback_;
  std::once_flag opened_;
  aio_context_t context_ = 0;
  std::thread collector_;
  std::atomic<uint64_t> submissions_{0};
  std::mutex mutex_;
  std::condition_variable changed_;
  long underWay_ = 0;  // below 0 while a request has ended that its submitter has yet to count
  bool isClosing_ = false;
};

}  // namespace

std::unique_ptr<ReadQueue> makeAioReadQueue(ReadDone done) {
  return std::make_unique<AioReadQueue>(std::move(done));
}

}  // namespace inoq
