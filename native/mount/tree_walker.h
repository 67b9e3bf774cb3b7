// Reaches files through a mount, following no symlink and crossing into no other mount.
#pragma once

#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "mount/live_file.h"
#include "mount/mounted_tree.h"

namespace inoq {

// Belongs to one thread. Paths that come one after another share the part of the walk that they have in
// common, but only for a moment: a directory may be moved to where the expression would spare its files.
// Methods throw std::system_error if they cannot tell.
class TreeWalker {
 public:
  struct Found {
    std::optional<LiveFile> file;  // empty unless the path leads to that very file
    bool isCovered = false;        // it leads into another mount
  };
  // `fields` are those that the caller will want of LiveFile::status.
  Found find(const MountedTree& tree, std::string_view path, const FileId& id, unsigned fields = 0);
  // Null if the directory is gone.
  std::shared_ptr<const HeldDirectory> parentOf(const MountedTree& tree, std::string_view path);

  // The next walk starts at the top.
  void forget() { steps_.clear(); }

 private:
  using Clock = std::chrono::steady_clock;

  struct Step {
    size_t end;                                      // of its path in `path_`, with the slash
    Clock::duration cost;                            // of the walk from the top to here
    std::shared_ptr<const HeldDirectory> directory;  // null if it has been let go
  };

  bool isFresh(Clock::time_point now) const;
  void letGoOfAncestors();
  Descriptor jump(int directory, std::string_view way);

  const MountedTree* tree_ = nullptr;
  std::string path_;
  std::vector<Step> steps_;  // the first is the top of the mount
  Clock::time_point started_;
  bool canJump_ = true;
};

}  // namespace inoq
