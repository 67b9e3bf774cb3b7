// Runs jobs on the scan's threads, while the devices read for the jobs that come next. It knows nothing of
// plans: what is done with the bytes is up to each job.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#include "base/cache_line.h"
#include "base/function_ref.h"
#include "base/locale.h"
#include "base/mapped_memory.h"
#include "base/memory_budget.h"
#include "io/bulk_read.h"

namespace inoq {

// What belongs to one thread. A consumer keeps its own state for each under `index`.
struct alignas(kCacheLine) EngineThread {
  size_t index = 0;
  ReadBuffer bulk;    // for BulkRead::get
  ReadBuffer single;  // for one inode or block
};

class Job {
 public:
  virtual ~Job() = default;
  // Called once, on any thread. Returns what has to be read first, if anything.
  virtual BulkRead* plan() { return nullptr; }
  // Jobs run in the order in which their reads end.
  virtual void run(EngineThread& thread) = 0;
};

// Gives the next job, or null once there are no more. One thread at a time calls it, and the others wait.
using JobSource = FunctionRef<std::unique_ptr<Job>()>;

// Runs `work`. An error ends the scan, and is reported.
void runGuarded(Control& control, FunctionRef<void()> work);

class Engine {
 public:
  Engine(Control& control, MemoryBudget& memory, const Locale& locale);

  Control& control() const { return control_; }
  MemoryBudget& memory() const { return memory_; }
  size_t threadCount() const { return threads_.size(); }

  // These wait until the work is done, and throw Stopped if the scan has ended. They start no more threads
  // than `mostThreads`. Runs the source's jobs, and all that are added meanwhile or were added before.
  void run(JobSource source, size_t mostThreads = SIZE_MAX);
  void forEach(size_t count, FunctionRef<void(EngineThread&, size_t)> work);
  void onEachThread(FunctionRef<void(EngineThread&)> work, size_t mostThreads = SIZE_MAX);

  // For a job that leads to another. Both kinds go before the source's next; an urgent one holds memory.
  void add(std::unique_ptr<Job> job);
  void addUrgent(std::unique_ptr<Job> job);

 private:
  // Room for one job, from its planning to its end.
  struct Slot {
    std::unique_ptr<Job> job;
    std::atomic<size_t> readsLeft{0};
  };

  void work(EngineThread& thread, JobSource source);
  std::unique_ptr<Job> nextJob(JobSource source);
  bool startReads(size_t slot);
  uint8_t* bufferOf(size_t slot);
  void readEnded(size_t slot);
  void abandonJobs();

  Control& control_;
  MemoryBudget& memory_;
  const Locale& locale_;
  std::vector<EngineThread> threads_;
  std::vector<Slot> slots_;
  std::once_flag buffersMapped_;
  MappedMemory buffers_;
  std::atomic<size_t> requestsUnderWay_{0};

  // All that follows is shared, under this lock.
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::unique_ptr<Job>> added_;
  bool sourceHasEnded_ = false;
  std::vector<size_t> freeSlots_;
  std::deque<size_t> readySlots_;  // their reads have ended
  size_t readingSlots_ = 0;
  uint64_t jobsRun_ = 0;

  // Last, so that its threads end before what they use.
  std::unique_ptr<ReadQueue> reads_;
};

}  // namespace inoq
