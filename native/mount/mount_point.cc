#include "mount/mount_point.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include "base/errors.h"
#include "ext4/inode_editor.h"
#include "mount/paths.h"

namespace inoq {

void describeMountPoint(const Mount& mount, const StartingPoint& start, const std::string& point,
                        Snapshot::Facts& facts) {
  const std::string path = cat(start.typed, start.typed.ends_with('/') ? "" : "/", start.below(point));
  struct stat status {};
  if (::fstatat(AT_FDCWD, path.c_str(), &status, AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT) != 0)
    throw std::system_error(errno, std::generic_category(), path);

  facts.origin.mount = &mount;
  facts.start = &start;
  facts.links = {{{}, std::string_view(point).substr(point.rfind('/') + 1)}};
  // On plain ext the directory map knows a directory by its inode number.
  struct stat parent {};
  if (start.fsType != "lustre" && ::stat(cat(directoryOf(path), ".").c_str(), &parent) == 0)
    facts.links[0].parent = {parent.st_ino, 0};
  facts.paths = {{point, 0, {}}};
  facts.number = static_cast<uint32_t>(status.st_ino);
  ext4::InodeEditor inode(facts.inode);
  inode.setMode(static_cast<uint16_t>(status.st_mode));
  inode.setOwners(status.st_uid, status.st_gid);
  inode.setLinkCount(1);
  facts.hasAllXattrs = true;

  const auto time = [](const timespec& given) {
    return Time{given.tv_sec, static_cast<decltype(Time::nanos)>(given.tv_nsec)};
  };
  facts.status =
      Fact<Status>::of({status.st_nlink, time(status.st_atim), time(status.st_mtim), time(status.st_ctim)});
  facts.space = {Fact<uint64_t>::of(static_cast<uint64_t>(status.st_size)),
                 Fact<uint64_t>::of(static_cast<uint64_t>(status.st_blocks))};
  facts.isEmptyDirectory = Fact<bool>::missing(cause::kMount);
  if (S_ISDIR(status.st_mode)) facts.entryCount = Fact<uint64_t>::missing(cause::kMount);
}

}  // namespace inoq
