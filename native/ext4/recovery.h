// What became of a journal that may hold newer metadata than the file system's own blocks.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace inoq::ext4 {

struct RecoveryOptions {
  // External journals. The one that has the right UUID is used.
  std::vector<std::string> journals = {};
  // The caller knows of a mount. Without that, only this kernel's mounts of the very block device are seen.
  bool isMounted = false;
  // False saves reading most of the log, for a first look that a scan will follow.
  bool checksEveryBlock = true;
};

struct Recovery {
  enum class State : uint8_t {
    kNotNeeded,
    kMounted,        // on this host, so the journal is left alone
    kUsedElsewhere,  // likewise
    kReplayed,       // reads show what the kernel's recovery would leave
    kIncomplete,     // all or part of the journal is missing, which has been reported as damage
  };

  State state = State::kNotNeeded;
  // What has been replayed.
  uint32_t transactions = 0;
  uint64_t blocks = 0;
  uint32_t orphans = 0;
  // The path of the journal, if it is external.
  std::string journal;
  // With kUsedElsewhere: who it is, in words.
  std::string user;
};

}  // namespace inoq::ext4
