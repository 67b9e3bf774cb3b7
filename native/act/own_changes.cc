#include "act/own_changes.h"

#include "mount/live_file.h"

namespace inoq {
namespace {

OwnChanges::Key keyOf(const struct stat& status) { return {status.st_dev, status.st_ino}; }

bool isSame(const timespec& a, const timespec& b) { return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec; }

}  // namespace

bool OwnChanges::Marks::matches(const struct stat& status) const {
  return isSame(mtime, status.st_mtim) && isSame(ctime, status.st_ctim) && links == status.st_nlink;
}

// Each status is taken under the lock, or another thread's removal could come between it and its use.
OwnChanges::Key OwnChanges::begin(int fd) {
  const std::lock_guard lock(mutex_);
  const struct stat status = statusOf(fd);
  History& history = histories_[keyOf(status)];
  if (history.underWay++ == 0 && !history.after.matches(status)) history.before = Marks::of(status);
  return keyOf(status);
}

void OwnChanges::end(Key key, int fd) {
  const std::lock_guard lock(mutex_);
  History& history = histories_[key];
  if (--history.underWay > 0) return;
  struct stat status {};
  history.after = ::fstat(fd, &status) == 0 && keyOf(status) == key ? Marks::of(status) : Marks();
}

struct stat OwnChanges::undone(int fd) {
  const std::lock_guard lock(mutex_);
  struct stat status = statusOf(fd);
  const auto found = histories_.find(keyOf(status));
  if (found == histories_.end()) return status;
  const auto& [before, after, underWay] = found->second;
  if (underWay > 0 || after.matches(status)) {
    status.st_mtim = before.mtime;
    status.st_ctim = before.ctime;
    status.st_nlink = before.links;
  }
  return status;
}

void OwnChanges::undo(Record& directory, Status& status) {
  const Origin& origin = directory.origin();
  const ino_t number =
      origin.isLustre() ? directory.selfFid()->clientInodeNumber() : directory.inode().number();
  const std::lock_guard lock(mutex_);
  for (const dev_t device : origin.mount->ids) {
    const auto found = histories_.find({device, number});
    if (found == histories_.end()) continue;
    status.mtime = timeOf(found->second.before.mtime);
    status.ctime = timeOf(found->second.before.ctime);
    status.links = found->second.before.links;
  }
}

void OwnChanges::pretendRemoval(const struct stat& directory) {
  const std::lock_guard lock(mutex_);
  ++pretended_[keyOf(directory)];
}

uint64_t OwnChanges::pretendedRemovals(const struct stat& directory) {
  const std::lock_guard lock(mutex_);
  const auto found = pretended_.find(keyOf(directory));
  return found == pretended_.end() ? 0 : found->second;
}

}  // namespace inoq
