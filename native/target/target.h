// One open device, and what it is. Nothing in it changes once the scan has started.
#pragma once

#include <string>

#include "ext4/inode_set.h"
#include "ext4/volume.h"
#include "record/origin.h"

namespace inoq {

class Target {
 public:
  // `isListed`: its files are part of the answer, and it is not only consulted. Throws Failure.
  Target(const std::string& path, bool isListed, IoGate& gate, const ext4::RecoveryOptions& recovery = {});

  // Once all devices are open. `bytesToRead` is for them all.
  void prepare(uint16_t position, const Mount& mount, uint64_t bytesToRead);

  const ext4::Volume& volume() const { return volume_; }
  const ext4::Superblock& super() const { return volume_.super(); }
  const Origin& origin() const { return origin_; }
  bool isListed() const { return isListed_; }
  // In its file system's list.
  uint16_t position() const { return position_; }
  // It holds directories that users see.
  bool hasNamespace() const { return !origin_.isOst(); }
  // Of the root that users see; 0 if it is elsewhere.
  uint32_t rootInode() const { return rootInode_; }
  // It is one of an MDT's own files.
  bool isInternal(uint32_t inode) const { return internal_.contains(inode); }

  // The part of the inode tables that has ever been used.
  uint64_t tableBytes() const;
  // As the group descriptors count them, which is a hint.
  uint64_t expectedInodes() const;
  uint64_t expectedDirectories() const;

 private:
  bool mayBeReadAgain() const;

  ext4::Volume volume_;
  Origin origin_;
  bool isListed_;
  uint16_t position_ = 0;
  uint32_t rootInode_ = 0;
  ext4::InodeSet internal_{super().inodeCount};
};

}  // namespace inoq
