// What every -exec and -delete of one scan share. All of it may be used from any thread.
#pragma once

#include <array>
#include <atomic>
#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>

#include "act/own_changes.h"
#include "act/pretended_removals.h"
#include "base/control.h"
#include "mount/mounted_tree.h"

namespace inoq {

class ActingState {
 public:
  // Opens the mount on first use. Throws Failure.
  const MountedTree& treeOf(const Origin& origin) {
    const std::lock_guard lock(mutex_);
    return trees_.try_emplace(origin.mount, *origin.mount, origin.isLustre()).first->second;
  }

  void warnOnce(Control& control, const std::string& message) {
    std::unique_lock lock(mutex_);
    const bool isNew = warnings_.insert(message).second;
    lock.unlock();
    if (isNew) control.warn(message);
  }

  // Held from the check of one of a file's names to its removal, since that bears on the next name's check.
  std::mutex& lockOf(const FileId& id) { return fileLocks_[lustre::FidHash()(id.fid) % fileLocks_.size()]; }

  OwnChanges ownChanges;
  PretendedRemovals pretended;
  // A command may have moved any directory, so no walk from before it is used again.
  std::atomic<uint64_t> commandsRun{0};

 private:
  std::mutex mutex_;
  std::map<const Mount*, MountedTree> trees_;
  std::set<std::string> warnings_;
  std::array<std::mutex, 256> fileLocks_;
};

}  // namespace inoq
