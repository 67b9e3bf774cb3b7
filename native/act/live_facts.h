// Puts a mount's values in place of those that the scan read.
#pragma once

#include <forward_list>
#include <stdexcept>

#include "act/tested_values.h"
#include "mount/live_file.h"
#include "record/snapshot.h"

namespace inoq {

// The mount does not show a value that a test reads. The message says why.
class HiddenValue : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The facts refer to this object afterwards. What the scan could not know stays unknown: the tests held
// whatever its value, and `-unknown` must go on being true.
class LiveFacts {
 public:
  // What `status` has to hold, for LiveFile::status.
  static unsigned statusFields(const Snapshot::Facts& facts, const TestedValues& tested);

  // Throws std::system_error and HiddenValue.
  LiveFacts(Snapshot::Facts& facts, const LiveFile& file, const struct statx& status,
            const TestedValues& tested);

 private:
  void refreshInode(const struct statx& status, const TestedValues& tested);
  void refreshLustreXattrs(const TestedValues& tested);
  void refreshOtherXattrs(const TestedValues& tested);
  void requireShown(const XattrFamily& family) const;
  void setXattr(std::string_view name, std::optional<std::string> value);

  Snapshot::Facts& facts_;
  const LiveFile& file_;
  std::forward_list<std::string> texts_;
};

}  // namespace inoq
