// What a dry run would have removed so far, since later checks depend on it.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>

#include "mount/live_file.h"

namespace inoq {

// Counts the entries that would have left a directory, or the names that a file would have lost.
class PretendedRemovals {
 public:
  void add(InodeKey key) {
    const std::lock_guard lock(mutex_);
    ++counts_[key];
  }
  uint64_t of(InodeKey key) {
    const std::lock_guard lock(mutex_);
    const auto found = counts_.find(key);
    return found == counts_.end() ? 0 : found->second;
  }
  // Whether the directory would be empty by now. Throws std::system_error.
  bool leaveEmpty(const LiveFile& directory) {
    const uint64_t removed = of(keyOf(statusOf(directory.self())));
    return directory.countEntries(removed + 1) <= removed;
  }

 private:
  std::mutex mutex_;
  std::map<InodeKey, uint64_t> counts_;
};

}  // namespace inoq
