// Files that were open without a name, or were being truncated, at a crash. Recovery finishes that work.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ext4/volume.h"

namespace inoq::ext4 {

struct OrphanCleanup {
  // Those without links need no change: no scan lists them.
  uint32_t removed = 0;
  // The others, each with the inode that it has once it no longer counts blocks beyond its size.
  std::vector<std::pair<uint32_t, std::string>> truncated;
  uint64_t freedBlocks = 0;
};

// Goes through the orphan list and the orphan file. Like the kernel, it passes over what is not right.
OrphanCleanup planOrphanCleanup(const Volume& volume);

}  // namespace inoq::ext4
