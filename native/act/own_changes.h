// Removing a name changes the times and the link count of its directory, and of a file that has other names.
// This remembers what they were, so that the scan's own work does not count as a change.
#pragma once

#include <sys/stat.h>

#include <map>
#include <mutex>

#include "record/record.h"

namespace inoq {

class OwnChanges {
 public:
  using Key = std::pair<dev_t, ino_t>;

  // These two surround a removal that affects the inode. Without its descriptor (-1), the removal looks like
  // somebody else's.
  Key begin(int fd);
  void end(Key key, int fd);

  // The inode's status, less the effect of our removals if nobody else has changed it since.
  struct stat undone(int fd);

  // The same for a directory that the scan reads after a removal. Another's change is left to the re-check.
  void undo(Record& directory, Status& status);

  // For a dry run: counts the entries that would have left a directory.
  void pretendRemoval(const struct stat& directory);
  uint64_t pretendedRemovals(const struct stat& directory);

 private:
  struct Marks {
    timespec mtime{}, ctime{};
    nlink_t links = 0;

    static Marks of(const struct stat& status) { return {status.st_mtim, status.st_ctim, status.st_nlink}; }
    bool matches(const struct stat& status) const;
  };
  struct History {
    Marks before, after;
    uint32_t underWay = 0;
  };

  std::mutex mutex_;
  std::map<Key, History> histories_;
  std::map<Key, uint64_t> pretended_;
};

}  // namespace inoq
