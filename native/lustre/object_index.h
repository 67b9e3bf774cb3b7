// The OI files of an MDT, which map FIDs to inodes. They can be missing or out of date, so a hit is only a
// hint.
#pragma once

#include <optional>
#include <vector>

#include "ext4/extents.h"
#include "lustre/fid.h"

namespace inoq::lustre {

// A block of records, and the FIDs for which a search ends there: from `lowest` up to but not including
// `end`.
struct IndexLeaf {
  uint64_t block = 0;
  Fid lowest;
  Fid end{UINT64_MAX, UINT32_MAX};
};

struct IndexRecord {
  Fid fid;
  uint32_t inode;
  uint32_t generation;  // 0 stands for any
};

// Throws Damage before the first call.
void forEachRecord(Bytes leaf, FunctionRef<void(const IndexRecord&)> visit);

// Not synchronized. Throws Damage.
class ObjectIndexFiles {
 public:
  explicit ObjectIndexFiles(const ext4::Volume& volume);

  bool exist() const { return !files_.empty(); }
  // 0 if it is not there.
  uint32_t inodeOf(Fid fid);

  // A power of two, even if some have been lost.
  size_t count() const { return files_.size(); }
  size_t fileFor(Fid fid) const { return fid.seq % files_.size(); }
  // Those that a search can reach. Freed blocks keep their old records. A lost file has none.
  std::vector<IndexLeaf> leavesOf(size_t number);

 private:
  struct File {
    uint32_t inode = 0;
    std::optional<std::vector<ext4::Extent>> extents;
  };

  uint64_t locate(File& file, uint32_t number);
  Bytes readBlock(File& file, uint32_t number) {
    return volume_.readBlocks(locate(file, number), 1, buffer_);
  }

  const ext4::Volume& volume_;
  std::vector<File> files_;
  ReadBuffer buffer_;
};

}  // namespace inoq::lustre
