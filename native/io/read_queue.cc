#include "io/read_queue.h"

#include <condition_variable>
#include <cstdlib>
#include <deque>
#include <mutex>
#include <string_view>
#include <system_error>
#include <thread>
#include <vector>

#include "base/assert.h"
#include "io/device.h"

namespace inoq {
namespace {

class ThreadedReadQueue final : public ReadQueue {
 public:
  explicit ThreadedReadQueue(ReadDone done) : done_(std::move(done)) {}

  ~ThreadedReadQueue() override {
    {
      const std::lock_guard lock(mutex_);
      INOQ_ASSERT(waiting_.empty());
      isClosing_ = true;
    }
    hasWork_.notify_all();
    for (std::thread& thread : threads_) thread.join();
  }

  void submit(ReadRequest& request, uint64_t) override {
    std::unique_lock lock(mutex_);
    if (waiting_.size() >= idle_) addThread();
    const bool hasThreads = !threads_.empty();
    if (hasThreads) waiting_.push_back(&request);
    lock.unlock();
    hasThreads ? hasWork_.notify_one() : perform(request);
  }

 private:
  static constexpr size_t kMostThreads = 64;

  void addThread() {
    try {
      if (threads_.size() < mostThreads_) threads_.emplace_back([this] { serve(); });
    } catch (const std::system_error&) {
      mostThreads_ = threads_.size();
    }
  }

  void perform(ReadRequest& request) {
    request.error = readFully(request.fd, request.range, request.end, request.into);
    done_(request);
  }

  void serve() {
    std::unique_lock lock(mutex_);
    while (true) {
      ++idle_;
      hasWork_.wait(lock, [this] { return isClosing_ || !waiting_.empty(); });
      --idle_;
      if (isClosing_) return;
      ReadRequest& request = *waiting_.front();
      waiting_.pop_front();
      lock.unlock();
      perform(request);
      lock.lock();
    }
  }

  const ReadDone done_;
  std::mutex mutex_;
  std::condition_variable hasWork_;
  std::deque<ReadRequest*> waiting_;
  std::vector<std::thread> threads_;
  size_t mostThreads_ = kMostThreads;
  size_t idle_ = 0;
  bool isClosing_ = false;
};

}  // namespace

std::unique_ptr<ReadQueue> makeThreadedReadQueue(ReadDone done) {
  return std::make_unique<ThreadedReadQueue>(std::move(done));
}

std::unique_ptr<ReadQueue> makeReadQueue(ReadDone done) {
  constexpr uint64_t kEndOfPass = uint64_t{192} << 20;
  const char* const variable = std::getenv("INOQ_READS");
  const std::string_view chosen = variable != nullptr ? variable : "";
  if (chosen == "pread") return makeThreadedReadQueue(std::move(done));
  return makeAioReadQueue(std::move(done), chosen == "aio" ? 0 : kEndOfPass);
}

}  // namespace inoq
