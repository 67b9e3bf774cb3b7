// The inodes of an MDT that lie outside ROOT and REMOTE_PARENT_DIR, by what that means for the checks.
#pragma once

#include "ext4/inode_set.h"
#include "ext4/volume.h"

namespace inoq::verify {

struct BackingFiles {
  // Damage is reported.
  BackingFiles(const ext4::Volume& volume, bool holdsRoot);

  ext4::InodeSet internal;
  // Unlinked but open, or volatile. They have no names, and still own their objects.
  ext4::InodeSet pending;
  // e2fsck has put them in lost+found. What lies below them is in order.
  ext4::InodeSet lost;
  uint32_t root = 0;
  uint32_t remoteParents = 0;
  // Lustre 2.4 was the first to give the root an lma, and a FID of its own in a new file system.
  bool rootLacksLma = false;
  bool mayHaveOldFiles = false;
  bool isWhole = true;
};

}  // namespace inoq::verify
