#include "base/control.h"

#include <algorithm>
#include <thread>

namespace inoq {

void Control::end(Ending ending) {
  Ending current = ending_.load();
  while (current < ending && !ending_.compare_exchange_weak(current, ending)) {
  }
  channel_.endFeed();
  if (ending == Ending::kStopped) channel_.release();
}

void Control::sleepUntil(std::chrono::steady_clock::time_point deadline) const {
  constexpr std::chrono::milliseconds kNap{20};
  for (auto now = std::chrono::steady_clock::now(); now < deadline; now = std::chrono::steady_clock::now()) {
    throwIfEnded();
    std::this_thread::sleep_until(std::min(deadline, now + kNap));
  }
}

void Control::reportDamage(const std::string& message) {
  constexpr size_t kMostRemembered = 100'000;
  {
    const std::lock_guard lock(damageMutex_);
    const size_t key = std::hash<std::string>{}(message);
    if (knownDamage_.contains(key)) return;
    if (knownDamage_.size() < kMostRemembered) knownDamage_.insert(key);
  }
  if (damaged++ < kDamageShown) channel_.send(Stream::kError, 0, message);
}

void Control::reportFailedAction(const std::string& message) {
  ++failedActions;
  channel_.send(Stream::kError, 0, message);
}

void Control::fail(const std::string& message) {
  end(Ending::kFailed);
  reportFailedAction(message);
}

}  // namespace inoq
