// The OI files of an MDT, which map FIDs to inodes. They can be missing or out of date, so a hit is only a
// hint.
#pragma once

#include <optional>
#include <vector>

#include "ext4/extents.h"
#include "lustre/fid.h"

namespace inoq::lustre {

// Not synchronized. Throws Damage.
class ObjectIndexFiles {
 public:
  explicit ObjectIndexFiles(const ext4::Volume& volume);

  bool exist() const { return !files_.empty(); }
  // 0 if it is not there.
  uint32_t inodeOf(Fid fid);

 private:
  struct File {
    uint32_t inode = 0;
    std::optional<std::vector<ext4::Extent>> extents;
  };

  Bytes readBlock(File& file, uint32_t number);

  const ext4::Volume& volume_;
  std::vector<File> files_;
  ReadBuffer buffer_;
};

}  // namespace inoq::lustre
