// Asks the mount again whether a file is under the marker of an -under-marker.
#pragma once

#include <mutex>
#include <set>
#include <string>
#include <string_view>

#include "mount/mounted_tree.h"
#include "plan/interpreter.h"
#include "record/snapshot.h"

namespace inoq {

// Shared between threads. Methods throw std::system_error if they cannot tell.
class LiveMarkers {
 public:
  explicit LiveMarkers(const Session& session) : session_(session) {}

  // Puts the mount's verdicts in place of the scan's.
  void refresh(Snapshot::Facts& facts, const MountedTree& tree, bool isDirectory) const;
  // For a file that is about to be acted on. A marker that this very run removes goes on counting.
  void noteChange(const Snapshot::Facts& facts, const MountedTree& tree);

 private:
  const std::string* markerIn(size_t slot) const;
  bool wasOurs(std::string_view directory, const std::string& marker) const;
  bool isUnder(const std::string& marker, const MountedTree& tree, std::string_view path,
               bool isDirectory) const;

  const Session& session_;
  mutable std::mutex mutex_;
  std::set<std::string> changed_;  // markers, by their paths in the mount
};

}  // namespace inoq
