#include "engine/engine.h"

#include <algorithm>
#include <numeric>
#include <system_error>
#include <thread>

#include "base/assert.h"

namespace inoq {
namespace {

// So that over 32 requests are under way while the threads work. Deeper queues are slower on a fast device,
// since their buffers no longer fit the CPU's cache; a host with more threads has more of that.
size_t jobsReading(size_t threads) {
  return std::clamp<size_t>(threads, 36 / BulkRead::kRequestsInReach, 32);
}
// Some devices report many reads at once. This lets the next start before any of those has been worked off.
constexpr size_t kSpareSlots = 1;
constexpr size_t kEnoughRequests = kMostRequests / 2;
constexpr uint64_t kJobsBetweenMemoryChecks = 16;

size_t slotCount(const MemoryBudget& memory) {
  return std::clamp<uint64_t>(memory.readBuffers() / BulkRead::kReach, 2,
                              memory.threads() + jobsReading(memory.threads()) + kSpareSlots);
}

}  // namespace

void runGuarded(Control& control, FunctionRef<void()> work) {
  try {
    work();
  } catch (const Stopped&) {
    return;
  } catch (const std::bad_alloc&) {
    control.fail("out of memory");
  } catch (const std::exception& error) {
    control.fail(error.what());
  }
}

Engine::Engine(Control& control, MemoryBudget& memory, const Locale& locale)
    : control_(control),
      memory_(memory),
      locale_(locale),
      threads_(memory.threads()),
      slots_(slotCount(memory)),
      freeSlots_(slots_.size()),
      reads_(makeReadQueue([this](ReadRequest& request) {
        --requestsUnderWay_;
        readEnded(request.tag);
      })) {
  for (size_t index = 0; index < threads_.size(); ++index) threads_[index].index = index;
  std::iota(freeSlots_.rbegin(), freeSlots_.rend(), 0);
}

void Engine::onEachThread(FunctionRef<void(EngineThread&)> work, size_t mostThreads) {
  const auto guarded = [&](EngineThread* thread) {
    const Locale::Scope scope(locale_);
    runGuarded(control_, [&] { work(*thread); });
    // Those who wait for this thread's job are to see that the scan has ended.
    const std::lock_guard lock(mutex_);
    changed_.notify_all();
  };
  {
    // A new thread allocates from a heap of its own, away from the plan that all of them read.
    const size_t count = std::min(mostThreads, threads_.size());
    std::vector<std::jthread> started;
    for (size_t i = 0; count > 1 && i < count; ++i) {
      try {
        started.emplace_back(guarded, &threads_[i]);
      } catch (const std::system_error&) {
        break;  // The others take its share.
      }
    }
    if (started.empty()) guarded(&threads_.front());
  }
  if (control_.ended()) abandonJobs();
  control_.throwIfEnded();
  memory_.enforce();
}

void Engine::run(JobSource source, size_t mostThreads) {
  sourceHasEnded_ = false;
  onEachThread([&](EngineThread& thread) { work(thread, source); }, mostThreads);
  INOQ_ASSERT(added_.empty() && freeSlots_.size() == slots_.size());
}

void Engine::forEach(size_t count, FunctionRef<void(EngineThread&, size_t)> work) {
  struct Item final : Job {
    Item(FunctionRef<void(EngineThread&, size_t)> what, size_t which) : work(what), index(which) {}
    void run(EngineThread& thread) override { work(thread, index); }
    FunctionRef<void(EngineThread&, size_t)> work;
    size_t index;
  };
  size_t next = 0;
  run([&] { return next < count ? std::make_unique<Item>(work, next++) : nullptr; }, count);
}

void Engine::add(std::unique_ptr<Job> job) {
  const std::lock_guard lock(mutex_);
  added_.push_back(std::move(job));
  changed_.notify_one();
}

void Engine::addUrgent(std::unique_ptr<Job> job) {
  const std::lock_guard lock(mutex_);
  added_.push_front(std::move(job));
  changed_.notify_one();
}

std::unique_ptr<Job> Engine::nextJob(JobSource source) {
  std::unique_ptr<Job> job;
  if (!added_.empty()) {
    job = std::move(added_.front());
    added_.pop_front();
  } else if (!sourceHasEnded_) {
    job = source();
    sourceHasEnded_ = job == nullptr;
  }
  return job;
}

uint8_t* Engine::bufferOf(size_t slot) {
  std::call_once(buffersMapped_, [this] {
    // A tail of small pages would reach the device in many pieces.
    const size_t pages = divideRoundingUp(slots_.size() * BulkRead::kBufferSize, MappedMemory::kHugePage);
    buffers_ = MappedMemory(pages * MappedMemory::kHugePage, MappedMemory::Pages::kHuge);
  });
  return buffers_.data() + slot * BulkRead::kBufferSize;
}

// Returns false if the job can run at once.
bool Engine::startReads(size_t slot) {
  BulkRead* const read = slots_[slot].job->plan();
  if (read == nullptr) return false;
  const std::span<ReadRequest> requests = read->prepare([&] { return bufferOf(slot); });
  if (requests.empty()) return false;
  const uint64_t done = control_.progressDone;
  uint64_t bytesToCome = control_.progressTotal - done;
  {
    const std::lock_guard lock(mutex_);
    ++readingSlots_;
    bytesToCome = std::max<uint64_t>(bytesToCome, added_.size() * BulkRead::kReach);
  }
  // One more, so that the job cannot run and end while its requests are being submitted.
  slots_[slot].readsLeft = 1;
  for (ReadRequest& request : requests) {
    if (request.error != 0) continue;
    request.tag = slot;
    ++slots_[slot].readsLeft;
    ++requestsUnderWay_;
    reads_->submit(request, bytesToCome);
  }
  readEnded(slot);
  return true;
}

void Engine::readEnded(size_t slot) {
  if (--slots_[slot].readsLeft > 0) return;
  const std::lock_guard lock(mutex_);
  INOQ_ASSERT(readingSlots_ > 0);
  --readingSlots_;
  readySlots_.push_back(slot);
  changed_.notify_one();
}

void Engine::work(EngineThread& thread, JobSource source) {
  // Starting a job can be slow, as under a rate limit, and those that are ready are not to wait for many.
  constexpr int kMostStartsInARow = 2;
  std::unique_lock lock(mutex_);
  for (int starts = 0; !control_.ended();) {
    const bool hasRoom = !freeSlots_.empty() && readingSlots_ < jobsReading(threads_.size()) &&
                         requestsUnderWay_ < kEnoughRequests;
    std::unique_ptr<Job> job =
        hasRoom && (readySlots_.empty() || starts < kMostStartsInARow) ? nextJob(source) : nullptr;
    size_t slot = 0;
    if (job) {
      slot = freeSlots_.back();
      freeSlots_.pop_back();
      slots_[slot].job = std::move(job);
      if (!freeSlots_.empty() && (!added_.empty() || !sourceHasEnded_)) changed_.notify_one();
      lock.unlock();
      starts = std::min(starts + 1, kMostStartsInARow);
      if (startReads(slot)) {
        lock.lock();
        continue;
      }
    } else if (!readySlots_.empty()) {
      slot = readySlots_.front();
      readySlots_.pop_front();
      lock.unlock();
      starts = 0;
    } else if (freeSlots_.size() == slots_.size()) {
      return;
    } else {
      changed_.wait(lock);
      continue;
    }
    slots_[slot].job->run(thread);
    slots_[slot].job.reset();
    lock.lock();
    freeSlots_.push_back(slot);
    if (++jobsRun_ % kJobsBetweenMemoryChecks == 0) memory_.enforce();
  }
}

// The devices may still be writing to the buffers, and the jobs refer to a pass that is about to end.
void Engine::abandonJobs() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return readingSlots_ == 0; });
  for (Slot& slot : slots_) slot.job.reset();
  added_.clear();
}

}  // namespace inoq
