// The name and parent of every directory of a file system: all that a path needs beyond a file's own link.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <unordered_set>

#include "base/arena.h"
#include "base/brief_mutex.h"
#include "base/function_ref.h"
#include "scan/fid_table.h"

namespace inoq {

struct Directory {
  enum Flag : uint8_t {
    kRoot = 1,
    kShard = 2,   // a stripe, whose name is no part of any path
    kHidden = 4,  // internal, or below .lustre
    kEncryptsNames = 8,
    kImported = 16,  // from another server
    kInCycle = 32,
  };

  lustre::Fid fid;
  lustre::Fid parentFid;              // unset while it has no name
  const Directory* parent = nullptr;  // set by `link`, if the parent is in the map
  const char* nameStart = nullptr;
  uint32_t inode = 0;
  uint16_t target = 0;
  uint16_t nameLength = 0;
  uint8_t flags = 0;
  uint8_t visit = 0;  // for finding cycles

  bool is(uint8_t flag) const { return (flags & flag) != 0; }
  std::string_view name() const { return {nameStart, nameLength}; }
  void setName(lustre::Fid in, std::string_view name) {
    parentFid = in;
    nameStart = name.data();
    nameLength = static_cast<uint16_t>(name.size());
  }
};

class DirectoryMap {
 public:
  // Threads may call these three at once. The names are copied.
  // Returns the inodes of those whose FID another directory of these devices has too.
  std::vector<uint32_t> add(std::span<const Directory> directories);
  // Gives each entry's name to the directory with its FID.
  void rename(std::span<const Directory> names);
  // Goes up from `directory` through those that are here so far, adding a name for each; an empty one for a
  // shard. Returns the first that is missing, an unset FID at the root, or nothing if the way is unusual.
  std::optional<lustre::Fid> climb(lustre::Fid directory, std::vector<std::string_view>& names);
  // Ends a climb that would never end, in a cycle.
  static constexpr size_t kLongestClimb = 256;

  // Connects each directory to its parent, once all are there. A cycle is cut, and reported.
  void link(FunctionRef<void(const Directory&)> reportCycle);

  const Directory* find(lustre::Fid fid) const { return table_.find(fid); }
  const FidTable<Directory>& all() const { return table_; }
  // A sequence belongs to one target. So this directory would be in the map if it existed: a link to it is
  // stale.
  bool isGone(lustre::Fid fid) const;

 private:
  BriefMutex mutex_;
  FidTable<Directory> table_;
  Arena names_;
  std::unordered_set<uint64_t> localSequences_;
  uint64_t lastSequence_ = 0;
  bool hasRoot_ = false;
};

}  // namespace inoq
