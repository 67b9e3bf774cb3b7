// Block group descriptors.
#pragma once

#include <vector>

#include "base/function_ref.h"
#include "ext4/superblock.h"

namespace inoq::ext4 {

struct Group {
  uint64_t inodeTable = 0;  // 0 if the descriptor is unusable
  uint64_t inodeBitmap = 0;
  // No inode from this one on has ever been used.
  uint32_t usedLimit = 0;
  uint32_t freeInodes = 0;
  uint32_t freeClusters = 0;
  uint32_t directories = 0;
  uint32_t bitmapChecksum = 0;
  // The table holds nothing from before the file system was made.
  bool isZeroed = false;
  // The bitmap has never been written.
  bool isUninitialized = false;
  // From a backup, which the kernel does not keep up to date, or damaged: only the locations hold, and that
  // of the bitmap may be 0.
  bool stale = false;
};

using DamageReport = FunctionRef<void(const std::string&)>;

// Groups that cannot lie on a truncated device are left off the end.
std::vector<Group> readGroups(const Device& device, const Superblock& super, DamageReport report);

// The descriptor as it is now. Throws Damage.
Group rereadGroup(const Device& device, const Superblock& super, uint32_t number);

}  // namespace inoq::ext4
