// What all threads of one scan share: whether to go on, and what went wrong.
#pragma once

#include <atomic>
#include <chrono>
#include <mutex>
#include <string>
#include <unordered_set>

#include "base/action_counts.h"
#include "base/cache_line.h"
#include "base/channel.h"
#include "base/errors.h"

namespace inoq {

// In rising order of force: a later one replaces an earlier one.
enum class Ending : uint8_t { kFinished, kQuit, kClosed, kFailed, kStopped };

class Control {
 public:
  static constexpr uint64_t kDamageShown = 10;

  explicit Control(std::function<void()> wake = [] {}) : channel_(std::move(wake)) {}

  Channel& channel() { return channel_; }

  void end(Ending ending);
  Ending ending() const { return ending_.load(std::memory_order_relaxed); }
  // No more files are to be looked at.
  bool ended() const { return ending() != Ending::kFinished; }
  // Pending work is to be dropped too, which -quit does not ask for.
  bool aborted() const { return ending() > Ending::kQuit; }
  void throwIfEnded() const {
    if (ended()) [[unlikely]] {
      throw Stopped();
    }
  }
  void sleepUntil(std::chrono::steady_clock::time_point deadline) const;

  void warn(const std::string& message) { channel_.send(Stream::kWarning, 0, message); }
  // A later pass may meet the same damage again; it counts once.
  void reportDamage(const std::string& message);
  void reportFailedAction(const std::string& message);
  // Reports the error and ends the scan.
  void fail(const std::string& message);

  std::atomic<uint64_t> damaged{0};
  std::atomic<uint64_t> failedActions{0};
  std::atomic<uint64_t> changed{0};
  ActionCounts actions;
  std::atomic<uint64_t> reads{0};
  std::atomic<uint64_t> bytesRead{0};
  std::atomic<uint64_t> directoryBlocks{0};
  std::atomic<uint64_t> directories{0};
  std::atomic<uint64_t> inodes{0};
  // In bytes of the device that have been dealt with, read or not.
  std::atomic<uint64_t> progressDone{0};
  std::atomic<uint64_t> progressTotal{0};

 private:
  Channel channel_;
  // On a cache line of its own: every thread reads it often, and writes the counters.
  alignas(kCacheLine) std::atomic<Ending> ending_{Ending::kFinished};
  alignas(kCacheLine) std::mutex damageMutex_;
  std::unordered_set<size_t> knownDamage_;
};

}  // namespace inoq
