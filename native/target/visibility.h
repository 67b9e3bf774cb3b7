// Which inodes a user of the mounted file system would see.
#pragma once

#include <algorithm>

#include "record/record.h"
#include "target/target.h"

namespace inoq {

enum class Standing : uint8_t {
  kListed,
  kShard,    // a stripe of a directory
  kAgent,    // stands for an object on another MDT
  kUnowned,  // an OST object that no file is known to own
  kInternal,
  kUnknown,  // its identity is damaged
};

// It is not one of ext4's own.
inline bool isOrdinary(const ext4::Superblock& super, const ext4::Inode& inode) {
  return (inode.number() >= super.firstInode || inode.number() == ext4::kRootInode) &&
         !inode.hasFlag(ext4::inode_flag::kXattrValue) &&
         (super.systemInodes.empty() ||
          std::ranges::find(super.systemInodes, inode.number()) == super.systemInodes.end());
}

Standing standingOf(const Target& target, Record& record);

}  // namespace inoq
