// The threads of a scan.
#pragma once

#include <atomic>
#include <deque>
#include <optional>

#include "base/locale.h"
#include "scan/worker.h"

namespace inoq {

// Hands out the numbers from 0, each once.
class WorkQueue {
 public:
  explicit WorkQueue(size_t count) : count_(count) {}

  size_t size() const { return count_; }
  std::optional<size_t> next() {
    const size_t index = next_.fetch_add(1, std::memory_order_relaxed);
    return index < count_ ? std::optional(index) : std::nullopt;
  }

 private:
  size_t count_;
  std::atomic<size_t> next_{0};
};

// Works through a queue, preparing some pieces ahead, so that the device has reads to do while the CPU is
// busy.
template <class Prepare, class Finish>
void workAhead(WorkQueue& queue, size_t threads, const Prepare& prepare, const Finish& finish) {
  // With little work, one thread is not to take it all.
  const size_t depth = std::clamp<size_t>(queue.size() / threads / 8, 1, 6);
  std::deque<decltype(prepare(0))> ready;
  while (true) {
    while (ready.size() < depth) {
      const auto index = queue.next();
      if (!index) break;
      ready.push_back(prepare(*index));
    }
    if (ready.empty()) return;
    finish(ready.front());
    ready.pop_front();
  }
}

// Runs `work`. An error ends the scan, and is reported.
void runGuarded(Control& control, FunctionRef<void()> work);

class Crew {
 public:
  Crew(Session& session, Mode mode, size_t threads, const Locale& locale);

  Session& session() const { return session_; }
  std::deque<Worker>& workers() { return workers_; }
  size_t size() const { return workers_.size(); }

  // Runs `work` on up to `most` threads, and waits for them. Throws Stopped if the scan has ended.
  void run(size_t most, FunctionRef<void(Worker&)> work);

 private:
  Session& session_;
  const Locale& locale_;
  std::deque<Worker> workers_;
};

}  // namespace inoq
