// A mount that files are changed through. Shared between threads; each reaches the files with a TreeWalker.
#pragma once

#include <atomic>
#include <optional>
#include <span>
#include <string>

#include "mount/live_file.h"
#include "mount/lustre_client.h"
#include "record/origin.h"

namespace inoq {

// Paths are relative to the mount, which is itself ".".
class MountedTree {
 public:
  // Throws Failure if the mount is not there, or shows another plain ext file system.
  MountedTree(const Mount& mount, bool isLustre);

  const Mount& mount() const { return mount_; }
  bool isLustre() const { return isLustre_; }
  int root() const { return root_.get(); }
  std::string absolute(std::string_view path) const;

  // False if the file lies in another mount. Throws std::system_error.
  bool holds(const LiveFile& file) const;
  // Whether the path is known to lead nowhere.
  bool isVacant(std::string_view path) const;

  // False once the client has turned that down as a whole.
  bool removesByFid() const { return !lacksRemovalByFid_; }
  FidRemovals removeByFid(std::span<const lustre::Fid> fids) const;

 private:
  const Mount& mount_;
  const bool isLustre_;
  Descriptor root_;
  dev_t device_ = 0;
  std::optional<int> mountId_;
  mutable std::atomic<bool> lacksRemovalByFid_{false};
};

}  // namespace inoq
