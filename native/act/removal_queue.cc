#include "act/removal_queue.h"

#include <sys/resource.h>

#include <algorithm>
#include <clocale>
#include <system_error>
#include <tuple>

#include "base/assert.h"
#include "mount/paths.h"

namespace inoq {
namespace {

constexpr size_t kMostHeld = 32768, kMostBytesHeld = size_t{32} << 20;
constexpr size_t kSmallestBatch = 16;

size_t threadsFor(const Candidate& candidate) {
  // On Lustre each step is a round trip. A local file system only waits for a disk now and then.
  constexpr size_t kForLustre = 32, kForLocal = 4;
  constexpr rlim_t kDescriptorsEach = 32;
  rlimit files{};
  const rlim_t room = ::getrlimit(RLIMIT_NOFILE, &files) == 0 ? files.rlim_cur / 2 / kDescriptorsEach : 1;
  return std::clamp<rlim_t>(room, 1, candidate.id.isLustre ? kForLustre : kForLocal);
}

size_t bytesOf(const Removal& removal) {
  const Candidate& candidate = removal.candidate;
  return sizeof removal + candidate.snapshot.size() + candidate.paths.size() * candidate.paths[0].size();
}

// By directory. Within one they keep the order of the inode table, in which they are the cheapest to free.
std::vector<RemovalBatch> sortedBatches(std::deque<Removal>& removals, size_t threads) {
  struct Place {
    const MountedTree* tree;
    std::string_view directory;
    size_t index;
  };
  std::vector<Place> places;
  places.reserve(removals.size());
  for (const Removal& removal : removals)
    places.push_back({removal.candidate.tree, directoryOf(removal.candidate.paths[0]), places.size()});
  std::ranges::sort(places, {},
                    [](const Place& place) { return std::tie(place.tree, place.directory, place.index); });

  const size_t size = std::clamp(places.size() / threads, kSmallestBatch, kLargestBatch);
  std::vector<RemovalBatch> batches;
  for (const Place& place : places) {
    if (batches.empty() || batches.back().size() == size || batches.back()[0].candidate.tree != place.tree)
      batches.emplace_back().reserve(size);
    batches.back().push_back(std::move(removals[place.index]));
  }
  return batches;
}

// Deals them out so that batches which run at the same time lie far apart: a directory has only one lock.
void spread(std::vector<RemovalBatch>& batches, size_t threads, std::deque<RemovalBatch>& into) {
  const size_t stride = (batches.size() + threads - 1) / threads;
  for (size_t first = 0; first < stride; ++first) {
    for (size_t at = first; at < batches.size(); at += stride) into.push_back(std::move(batches[at]));
  }
}

}  // namespace

void RemovalQueue::close() {
  {
    const Lock lock(mutex_);
    isClosing_ = true;
  }
  hasWork_.notify_all();
  for (std::thread& thread : threads_) thread.join();
  threads_.clear();
}

void RemovalQueue::hold(const Removal& removal) {
  if (mostThreads_ == 0) mostThreads_ = threadsFor(removal.candidate);
  ++heldCount_;
  heldBytes_ += bytesOf(removal);
}

bool RemovalQueue::add(Removal removal) {
  const Lock lock(mutex_);
  hold(removal);
  gathered_.push_back(std::move(removal));
  return isFull(lock);
}

void RemovalQueue::addBatch(RemovalBatch batch) {
  INOQ_ASSERT(!batch.empty() && batch.size() <= kLargestBatch);
  const Lock lock(mutex_);
  for (const Removal& removal : batch) hold(removal);
  ready_.push_back(std::move(batch));
}

bool RemovalQueue::isFull(const Lock&) const {
  return heldCount_ >= kMostHeld || heldBytes_ >= kMostBytesHeld;
}

bool RemovalQueue::isFull() { return isFull(Lock(mutex_)); }

void RemovalQueue::release() {
  Lock lock(mutex_);
  release(lock);
}

void RemovalQueue::release(Lock&) {
  if (isClosing_ || (gathered_.empty() && ready_.empty())) return;
  isReleased_ = !gathered_.empty();
  const size_t wanted = std::min(mostThreads_, (heldCount_ + kSmallestBatch - 1) / kSmallestBatch);
  try {
    // Patterns are matched in the locale of the scan.
    while (threads_.size() < wanted) {
      threads_.emplace_back([this, locale = ::uselocale(nullptr)] {
        ::uselocale(locale);
        work();
      });
    }
  } catch (const std::system_error& error) {
    if (threads_.empty()) throw Failure("internal", cat("cannot start a thread: ", error.what()));
    mostThreads_ = threads_.size();
  }
  hasWork_.notify_all();
}

RemovalBatch RemovalQueue::takeFinished(bool waits) {
  Lock lock(mutex_);
  while (waits && finished_.empty() && heldCount_ > 0 && !session_.control.aborted()) {
    if (!isReleased_) release(lock);
    // A stop does not wake it. Waiting by the steady clock would need glibc 2.30.
    hasFinished_.wait_until(lock, std::chrono::system_clock::now() + std::chrono::milliseconds(20));
  }
  if (finished_.empty()) return {};
  RemovalBatch batch = std::move(finished_.front());
  finished_.pop_front();
  INOQ_ASSERT(heldCount_ >= batch.size());
  heldCount_ -= batch.size();
  for (const Removal& removal : batch) heldBytes_ -= bytesOf(removal);
  if (heldCount_ == 0) hasFinished_.notify_all();
  return batch;
}

void RemovalQueue::cutIntoBatches(Lock& lock) {
  std::deque<Removal> removals = std::exchange(gathered_, {});
  const size_t threads = mostThreads_;
  isReleased_ = false;
  isCutting_ = true;
  lock.unlock();
  std::vector<RemovalBatch> batches = sortedBatches(removals, threads);
  removals.clear();
  lock.lock();
  spread(batches, threads, ready_);
  isCutting_ = false;
  hasWork_.notify_all();
}

void RemovalQueue::carryOutNext(Lock& lock, Remover& remover) {
  RemovalBatch batch = std::move(ready_.front());
  ready_.pop_front();
  lock.unlock();
  remover.remove(batch);
  lock.lock();
  finished_.push_back(std::move(batch));
  hasFinished_.notify_one();
}

void RemovalQueue::work() {
  try {
    Remover remover(session_, state_);
    for (Lock lock(mutex_); !isClosing_;) {
      if (!ready_.empty()) {
        carryOutNext(lock, remover);
      } else if (isReleased_ && !isCutting_) {
        cutIntoBatches(lock);
      } else {
        hasWork_.wait(lock);
      }
    }
  } catch (const std::bad_alloc&) {
    session_.control.fail("out of memory");
  } catch (const std::exception& error) {
    session_.control.fail(error.what());
  }
}

}  // namespace inoq
