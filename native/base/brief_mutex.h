#pragma once

#include <mutex>

namespace inoq {

// For a lock that is taken often and held for a moment: going to sleep would cost far more than the wait.
class BriefMutex {
 public:
  void lock() {
    constexpr int kMostTries = 2000;
    for (int tries = 0; tries < kMostTries; ++tries) {
      if (mutex_.try_lock()) return;
      relax();
    }
    mutex_.lock();
  }
  void unlock() { mutex_.unlock(); }

 private:
  static void relax() {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
  }

  std::mutex mutex_;
};

}  // namespace inoq
