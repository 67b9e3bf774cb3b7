// How a scan divides its memory.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace inoq {

// Bytes that threads draw on.
class Allowance {
 public:
  void set(uint64_t bytes) { left_ = bytes; }
  // Takes all of them, or none.
  bool take(uint64_t bytes) {
    for (uint64_t left = left_.load(); left >= bytes;) {
      if (left_.compare_exchange_weak(left, left - bytes)) return true;
    }
    return false;
  }
  void giveBack(uint64_t bytes) { left_ += bytes; }

 private:
  std::atomic<uint64_t> left_{0};
};

class MemoryBudget {
 public:
  // `limit` is for the whole process, or 0 for none. Throws Failure if it leaves no room for a scan.
  MemoryBudget(uint64_t limit, size_t wantedThreads);

  size_t threads() const { return threads_; }
  // For the reads that are under way.
  uint64_t readBuffers() const { return readBuffers_; }
  // For each queue that gathers work in order to sort it. A full one is worked off early.
  uint64_t sortingQueue() const { return sortingQueue_; }
  // For the files that wait for their paths. The rest go to a temporary file.
  Allowance& waitingFiles() { return waitingFiles_; }
  // For the directory map and the joined objects. The rest go to a temporary file too.
  Allowance& tables() { return tables_; }

  // For what has no share and cannot move to disk, such as the groups of a report. Throws Failure.
  void enforce() const;

 private:
  uint64_t limit_;
  size_t threads_;
  uint64_t readBuffers_ = UINT64_MAX;
  uint64_t sortingQueue_ = 0;
  Allowance waitingFiles_;
  Allowance tables_;
};

}  // namespace inoq
