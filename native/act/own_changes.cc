#include "act/own_changes.h"

#include "base/assert.h"

namespace inoq {
namespace {

bool isSame(const timespec& a, const timespec& b) { return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec; }

statx_timestamp stampOf(const timespec& time) {
  statx_timestamp stamp{};
  stamp.tv_sec = time.tv_sec;
  stamp.tv_nsec = static_cast<uint32_t>(time.tv_nsec);
  return stamp;
}

}  // namespace

bool OwnChanges::Marks::matches(const struct stat& status) const {
  return isSame(mtime, status.st_mtim) && isSame(ctime, status.st_ctim) && links == status.st_nlink;
}

InodeKey OwnChanges::begin(const HeldDirectory& directory) {
  const InodeKey key = directory.key();
  Shard& shard = shardOf(key);
  const std::lock_guard lock(shard.mutex);
  History& history = shard.histories[key];
  if (history.underWay == 0) {
    const struct stat status = statusOf(directory.fd());
    if (!history.after.matches(status)) history.before = Marks::of(status);
  }
  ++history.underWay;
  return key;
}

void OwnChanges::end(InodeKey key, const HeldDirectory* directory) {
  Shard& shard = shardOf(key);
  const std::lock_guard lock(shard.mutex);
  History& history = shard.histories[key];
  INOQ_ASSERT(history.underWay > 0);
  if (--history.underWay > 0) return;
  struct stat status {};
  const bool isThere = directory != nullptr && ::fstat(directory->fd(), &status) == 0 && keyOf(status) == key;
  history.after = isThere ? Marks::of(status) : Marks();
}

void OwnChanges::undo(const LiveFile& directory, struct statx& status) {
  const InodeKey key = keyOf(statusOf(directory.self()));
  Shard& shard = shardOf(key);
  const std::lock_guard lock(shard.mutex);
  const auto found = shard.histories.find(key);
  if (found == shard.histories.end()) return;
  const auto& [before, after, underWay] = found->second;
  const struct stat now = statusOf(directory.self());
  const Marks marks = underWay > 0 || after.matches(now) ? before : Marks::of(now);
  status.stx_mtime = stampOf(marks.mtime);
  status.stx_ctime = stampOf(marks.ctime);
  status.stx_nlink = static_cast<uint32_t>(marks.links);
}

void OwnChanges::undo(Record& directory, Status& status) {
  const Origin& origin = directory.origin();
  const ino_t number =
      origin.isLustre() ? directory.selfFid()->clientInodeNumber() : directory.inode().number();
  for (const dev_t device : origin.mount->ids) {
    Shard& shard = shardOf({device, number});
    const std::lock_guard lock(shard.mutex);
    const auto found = shard.histories.find({device, number});
    // Without links, its first status could not be taken.
    if (found == shard.histories.end() || found->second.before.links == 0) continue;
    status.mtime = timeOf(found->second.before.mtime);
    status.ctime = timeOf(found->second.before.ctime);
    status.links = found->second.before.links;
  }
}

}  // namespace inoq
