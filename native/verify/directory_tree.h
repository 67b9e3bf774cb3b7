// Which directory holds each directory of one MDT, by their inode numbers.
#pragma once

#include "base/function_ref.h"
#include "ext4/inode_set.h"
#include "verify/inode_array.h"

namespace inoq::verify {

class DirectoryTree {
 public:
  DirectoryTree(const ext4::Volume& volume, Allowance& allowance)
      : above_(volume, allowance), unclimbed_(volume.super().inodeCount) {}

  // Threads may call it at once. Of several holders, any one is kept.
  void add(uint32_t directory, uint32_t holder) {
    above_.set(directory, holder);
    unclimbed_.insert(directory);
  }

  // Visits each directory that was added, once. Its top is the ancestor that has no holder on this MDT, or
  // else one in the loop above it. That uses up the tree.
  void climb(FunctionRef<void(uint32_t directory)> visitInLoop,
             FunctionRef<void(uint32_t directory, uint32_t top)> visit);

 private:
  InodeArray<uint32_t> above_;  // its holder, and once it has been climbed its top
  ext4::InodeSet unclimbed_;
};

}  // namespace inoq::verify
