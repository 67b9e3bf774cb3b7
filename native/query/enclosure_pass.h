// The pass between the sealing of the map and the first action, for a plan that asks what its files lie in.
// It reads directories' inodes and blocks only if the names on the map do not settle that.
#pragma once

#include <deque>

#include "ext4/inode_set.h"
#include "query/worker.h"

namespace inoq {

class EnclosurePass {
 public:
  explicit EnclosurePass(const QueryContext& query);

  // For the survey to fill.
  ext4::InodeSet& directoriesOf(const Target& target) { return directories_[target.position()]; }

  // Makes the enclosures ready. Throws MissingPlace if a path that has to exist does not.
  void settle();
  // Only reads what the other servers have to be told.
  void prepareExport() { read(true); }

 private:
  void read(bool isPartial);

  const QueryContext& query_;
  Enclosures& enclosures_;
  std::deque<ext4::InodeSet> directories_;  // by target
};

}  // namespace inoq
