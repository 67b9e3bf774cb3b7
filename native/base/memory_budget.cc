#include "base/memory_budget.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "base/bytes.h"
#include "base/small_file.h"

namespace inoq {
namespace {

constexpr uint64_t kMiB = uint64_t{1} << 20;
constexpr uint64_t kUsualShare = 64 * kMiB;
// Node's heap and the scanner's code grow by this much after a scan has started.
constexpr uint64_t kReserve = 8 * kMiB;
constexpr uint64_t kSmallestScan = 6 * kMiB;
constexpr uint64_t kPerThread = kMiB;

uint64_t residentBytes() {
  const std::string pages = readSmallFile("/proc/self/statm");
  const size_t second = std::min(pages.find(' '), pages.size());
  return std::strtoull(pages.c_str() + second, nullptr, 10) * static_cast<uint64_t>(::sysconf(_SC_PAGESIZE));
}

}  // namespace

MemoryBudget::MemoryBudget(uint64_t limit, size_t wantedThreads)
    : limit_(limit), threads_(std::max<size_t>(wantedThreads, 1)) {
  if (limit == 0) {
    sortingQueue_ = kUsualShare;
    waitingFiles_.set(kUsualShare);
    tables_.set(UINT64_MAX / 2);
    return;
  }
  const uint64_t taken = residentBytes() + kReserve;
  if (limit < taken + kSmallestScan) {
    throw Failure("usage", cat("--memory is too small: this scan needs at least ",
                               divideRoundingUp(taken + kSmallestScan, kMiB) + 1, "M, most of it for Node"));
  }
  const uint64_t spare = limit - taken;
  threads_ = std::clamp<uint64_t>(spare / 8 / kPerThread, 1, threads_);
  readBuffers_ = std::clamp(spare / 8, 2 * kMiB, kUsualShare);
  sortingQueue_ = std::min(spare / 32, kUsualShare);
  const uint64_t waiting = std::min(spare / 16, kUsualShare);
  waitingFiles_.set(waiting);
  // A queue fills again while its last batch is being worked off.
  tables_.set(spare - spare / 16 - threads_ * kPerThread - readBuffers_ - 2 * sortingQueue_ - waiting);
}

void MemoryBudget::enforce() const {
  if (limit_ != 0 && residentBytes() > limit_) {
    throw Failure("usage", cat("the scan needs more than the ", limit_ / kMiB,
                               "M that --memory allows, and was stopped; give it more"));
  }
}

}  // namespace inoq
