// A file that the scan selects is only a candidate, until the mount confirms it just before the action.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mount/mounted_tree.h"
#include "plan/interpreter.h"

namespace inoq {

struct Candidate {
  std::string snapshot;
  const MountedTree* tree = nullptr;
  FileId id;
  ActionResults results;  // of the actions that have run for it
  // Those that lie in the mount, relative to it. The first passes the tests by itself.
  std::vector<std::string> paths;
  size_t link = 0;  // which of the snapshot's links that is
  bool isDirectory = false;
  bool isStart = false;
  std::string fromStart;  // the first path as find spells it; empty without a starting point

  // For messages and commands.
  std::string shown(const std::string& path) const {
    return fromStart.empty() ? tree->absolute(path) : fromStart;
  }

  // What the scan saw, for -delete.
  bool mayShareInode = false;  // with another candidate, under --each-link
  bool hasArchiveCopy = false;
  bool hasStaleLink = false;
  std::optional<uint64_t> size;
};

// Why an action was not carried out for a candidate.
struct Obstacle {
  enum class Kind : uint8_t {
    kDropped,    // the scan has been stopped, or the file has had its turn; there is nothing to say
    kChanged,    // it is gone, or no longer passes the tests
    kUndecided,  // for `cause`
    kStaleLink,  // Lustre records a name that it does not have
    kUnchecked,  // for `reason`
    kRefused,    // for `error`, or `reason` if there is one
  };

  Kind kind = Kind::kDropped;
  int error = 0;
  Cause cause = 0;
  std::string reason{};
};

}  // namespace inoq
