// Files that were open without a name, or were being truncated, at a crash. Recovery finishes that work.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ext4/volume.h"

namespace inoq::ext4 {

struct OrphanCleanup {
  uint32_t orphans = 0;
  // New bytes for the files that are truncated, and for the EA inodes that go with their last user. An orphan
  // without links needs none: no scan lists it.
  std::vector<std::pair<uint32_t, std::string>> changedInodes;
  uint32_t freedInodes = 0;
  uint64_t freedBlocks = 0;
};

// Goes through the orphan list and the orphan file. Like the kernel, it passes over what is not right.
OrphanCleanup planOrphanCleanup(const Volume& volume);

}  // namespace inoq::ext4
