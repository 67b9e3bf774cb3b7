#include "mount/mounted_tree.h"

#include <fcntl.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <cerrno>

#include "base/errors.h"

namespace inoq {
namespace {

dev_t deviceOf(const LiveFile& file) {
  return makedev(file.status().stx_dev_major, file.status().stx_dev_minor);
}

}  // namespace

MountedTree::MountedTree(const Mount& mount, bool isLustre)
    : mount_(mount),
      isLustre_(isLustre),
      root_(::open(mount.path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  Descriptor held(root_ ? ::openat(root(), ".", O_PATH | O_CLOEXEC) : -1);
  if (!held) throw Failure("mount", cat("cannot open the mount ", mount.path, ": ", errorText(errno)));
  const LiveFile top(nullptr, {}, std::move(held));
  device_ = deviceOf(top);
  mountId_ = top.mountId();
  // A FID is unique by itself. An inode number means something only on its own device.
  if (!isLustre && std::ranges::find(mount.ids, device_) == mount.ids.end())
    throw Failure("mount", cat(mount.path, " no longer shows the file system that is being scanned"));
}

std::string MountedTree::absolute(std::string_view path) const {
  return path == "." ? mount_.path : cat(mount_.path, mount_.path.ends_with('/') ? "" : "/", path);
}

bool MountedTree::holds(const LiveFile& file) const {
  return file.mountId() == mountId_ && deviceOf(file) == device_;
}

bool MountedTree::isVacant(std::string_view path) const {
  struct statx status {};
  return ::statx(root(), std::string(path).c_str(), AT_SYMLINK_NOFOLLOW, STATX_TYPE, &status) != 0 &&
         errno == ENOENT;
}

FidRemovals MountedTree::removeByFid(std::span<const lustre::Fid> fids) const {
  // The client does not ask whether this mount of it may be written to.
  if (::faccessat(root(), ".", W_OK, 0) != 0 && errno == EROFS)
    return {std::vector<int>(fids.size(), EROFS), true};
  FidRemovals removals = removeFids(root(), fids);
  if (removals.isRejected && deniesRemovalByFid(removals.errors.front())) lacksRemovalByFid_ = true;
  return removals;
}

}  // namespace inoq
