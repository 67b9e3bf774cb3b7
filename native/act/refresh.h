// Puts a mount's values in place of those that the scan read.
#pragma once

#include <forward_list>

#include "mount/live_file.h"
#include "plan/program.h"
#include "record/snapshot.h"

namespace inoq {

// What some tests read, so that the mount is asked for no more.
struct Reading {
  uint32_t attrs = 0;
  bool flags = false;
  bool project = false;

  // Of the tests from `start` up to `end`.
  static Reading of(const Program& program, uint32_t start, uint32_t end);
  bool any(uint32_t wanted) const { return (attrs & wanted) != 0; }
};

// The facts refer to this object afterwards. What the scan could not know stays unknown: the tests held
// whatever its value, and `-unknown` must go on being true.
class Refresh {
 public:
  // Throws std::system_error.
  Refresh(Snapshot::Facts& facts, const LiveFile& file, const struct stat& status, const Reading& reading);

 private:
  void refreshInode(const struct stat& status, const Reading& reading);
  void refreshLustreXattrs(const Reading& reading);
  void refreshOtherXattrs();
  void setXattr(std::string_view name, std::optional<std::string> value);

  Snapshot::Facts& facts_;
  const LiveFile& file_;
  std::forward_list<std::string> texts_;
};

}  // namespace inoq
