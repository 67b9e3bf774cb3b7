#include "mount/mounted_tree.h"

#include <fcntl.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <cerrno>
#include <map>

#include "base/errors.h"

namespace inoq {
namespace {

constexpr unsigned long kRemoveFids = 0x801066f2;

// Gives no descriptor if there is no such entry.
Descriptor hold(int directory, const std::string& name, int flags) {
  if (name == ".." || name.find('\0') != std::string::npos) return {};
  const int fd = ::openat(directory, name.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC | flags);
  if (fd < 0 && errno != ENOENT && errno != ENOTDIR && errno != ELOOP && errno != ESTALE) {
    throw std::system_error(errno, std::generic_category());
  }
  return Descriptor(fd);
}

}  // namespace

bool isBareFidPath(std::string_view path) {
  constexpr std::string_view kPrefix = ".lustre/fid/";
  return path.starts_with(kPrefix) && path.find('/', kPrefix.size()) == std::string_view::npos;
}

MountedTree::MountedTree(const Mount& mount)
    : mount_(mount), root_(::open(mount.path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {
  if (!root_) throw Failure("mount", cat("cannot open the mount ", mount.path, ": ", errorText(errno)));
  const std::optional<LiveFile> top = walk(".");
  if (!top) throw Failure("mount", cat(mount.path, " is no longer mounted"));
  device_ = top->status().st_dev;
  mountId_ = top->mountId();
}

std::string MountedTree::absolute(std::string_view path) const {
  return path == "." ? mount_.path : cat(mount_.path, mount_.path.ends_with('/') ? "" : "/", path);
}

// One name at a time, so that a path may be of any length.
Descriptor MountedTree::parentOf(std::string_view path) const {
  Descriptor parent;
  for (size_t start = 0, end = 0; (end = path.find('/', start)) != std::string_view::npos; start = end + 1) {
    parent =
        hold(parent ? parent.get() : root_.get(), std::string(path.substr(start, end - start)), O_DIRECTORY);
    if (!parent) return parent;
  }
  return parent ? std::move(parent) : hold(root_.get(), ".", O_DIRECTORY);
}

std::optional<LiveFile> MountedTree::walk(std::string_view path) const {
  Descriptor parent = parentOf(path);
  std::string name(path.substr(path.rfind('/') + 1));
  Descriptor self = parent ? hold(parent.get(), name, 0) : Descriptor();
  if (!self) return std::nullopt;
  return LiveFile(std::move(parent), std::move(name), std::move(self));
}

std::optional<LiveFile> MountedTree::find(std::string_view path, const FileId& id) const {
  // A FID is unique by itself. An inode number means something only on its own device.
  if (!id.isLustre && std::ranges::find(mount_.ids, device_) == mount_.ids.end()) {
    throw Failure("mount", cat(mount_.path, " no longer shows the file system that is being scanned"));
  }
  std::optional<LiveFile> file = walk(path);
  // Without `..` and symlinks, a walk that has left the mount cannot come back to it.
  const bool isInside = file && file->status().st_dev == device_ && file->mountId() == mountId_;
  return isInside && file->is(id) ? std::move(file) : std::nullopt;
}

bool MountedTree::isVacant(std::string_view path) const {
  return ::faccessat(root_.get(), std::string(path).c_str(), F_OK, AT_SYMLINK_NOFOLLOW) != 0 &&
         errno == ENOENT;
}

std::optional<std::vector<int>> MountedTree::removeFids(std::span<const lustre::Fid> fids) const {
  struct Slot {
    lustre::Fid fid;
    int32_t result = 0;
  };
  // The first slot is the header, which starts with the count.
  std::vector<Slot> slots{{{fids.size(), 0}}};
  for (const lustre::Fid fid : fids) slots.push_back({fid});
  if (::ioctl(root_.get(), kRemoveFids, slots.data()) < 0) {
    const int error = errno;
    const bool isRefused = error == ENOTTY || error == EOPNOTSUPP || error == EINVAL || error == EPERM;
    return isRefused ? std::nullopt : std::optional(std::vector<int>(fids.size(), error));
  }
  // They come back grouped by MDT.
  std::map<lustre::Fid, int> errors;
  for (const Slot& slot : std::span(slots).subspan(1)) {
    if (slot.result < 0) errors[slot.fid] = -slot.result;
  }
  std::vector<int> results;
  for (const lustre::Fid fid : fids) results.push_back(errors[fid]);
  return results;
}

}  // namespace inoq
