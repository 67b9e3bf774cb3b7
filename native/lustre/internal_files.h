// The inodes of an MDT that no client lists. Neither their FIDs nor their flags reveal them all, but where
// they are does: outside ROOT and REMOTE_PARENT_DIR, or below .lustre.
#pragma once

#include "ext4/inode_set.h"
#include "ext4/volume.h"

namespace inoq::lustre {

// Adds them to `internal`, and returns the inode of the clients' root, or 0 if it is on another MDT.
uint32_t findInternalFiles(const ext4::Volume& volume, ext4::InodeSet& internal);

}  // namespace inoq::lustre
