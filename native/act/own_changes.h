// Removing a name changes the times and the link count of its directory. This remembers what they were, so
// that the scan's own work does not count as a change: find, too, reads a directory before it empties it.
#pragma once

#include <sys/stat.h>

#include <array>
#include <map>
#include <mutex>

#include "mount/live_file.h"
#include "record/record.h"

namespace inoq {

// Methods that take a descriptor throw std::system_error.
class OwnChanges {
 public:
  // These two surround a removal from the directory. If that is no longer to be found (null), the removal
  // looks like somebody else's.
  InodeKey begin(const HeldDirectory& directory);
  void end(InodeKey key, const HeldDirectory* directory);

  // Takes the effect of our removals out of a directory's status, if nobody else has changed it since.
  void undo(const LiveFile& directory, struct statx& status);
  // The same for a directory that the scan reads after a removal. Another's change is left to the re-check.
  void undo(Record& directory, Status& status);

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
  // Each status is taken under the lock, or another thread's removal could come between it and its use. That
  // may take a round trip, so there are many locks.
  struct Shard {
    std::mutex mutex;
    std::map<InodeKey, History> histories;
  };

  Shard& shardOf(InodeKey key) { return shards_[key.second % shards_.size()]; }

  std::array<Shard, 251> shards_;
};

}  // namespace inoq
