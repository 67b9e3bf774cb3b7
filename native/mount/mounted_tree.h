// Reaches files through a mount, following no symlink and crossing into no other mount.
#pragma once

#include <span>

#include "mount/live_file.h"
#include "record/origin.h"

namespace inoq {

// Whether the path is `.lustre/fid/[FID]` and no more. That opens a file, but is not one of its names.
bool isBareFidPath(std::string_view path);

// Paths are relative to the mount, which is itself ".".
class MountedTree {
 public:
  // Throws Failure if the mount is not there.
  explicit MountedTree(const Mount& mount);

  std::string absolute(std::string_view path) const;

  // Empty unless the path leads to that file. Throws std::system_error if that cannot be told.
  std::optional<LiveFile> find(std::string_view path, const FileId& id) const;
  // Whether the path is known to lead nowhere.
  bool isVacant(std::string_view path) const;
  // An O_PATH descriptor, or none if the directory is gone. Throws std::system_error.
  Descriptor parentOf(std::string_view path) const;

  // Has a Lustre client remove the recorded names of up to 4096 files. Gives an errno or 0 for each, in their
  // order; 0 is no proof that a file is gone. Empty if the mount cannot do it, or not for this user.
  std::optional<std::vector<int>> removeFids(std::span<const lustre::Fid> fids) const;

 private:
  std::optional<LiveFile> walk(std::string_view path) const;

  const Mount& mount_;
  Descriptor root_;
  dev_t device_ = 0;
  std::optional<int> mountId_;
};

}  // namespace inoq
