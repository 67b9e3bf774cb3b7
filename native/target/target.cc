#include "target/target.h"

#include <algorithm>

#include "io/page_cache.h"
#include "lustre/internal_files.h"

namespace inoq {
namespace {

const char* plainTypeName(const ext4::Superblock& super) {
  constexpr uint32_t kExt3Incompat = 0x16, kExt3RoCompat = 0x7;
  if (super.hasIncompat(~kExt3Incompat) || super.hasRoCompat(~kExt3RoCompat)) return "ext4";
  return super.hasCompat(ext4::compat::kHasJournal) ? "ext3" : "ext2";
}

template <class Count>
uint64_t sumOverGroups(const ext4::Volume& volume, const Count& count) {
  uint64_t sum = 0;
  for (const ext4::Group& group : volume.groups()) sum += std::min<uint64_t>(count(group), group.usedLimit);
  return sum;
}

}  // namespace

Target::Target(const std::string& path, bool isListed, IoGate& gate, const ext4::RecoveryOptions& recovery)
    : volume_(path, gate, recovery), isListed_(isListed) {
  volume_.announceRecovery();
  origin_.identity = lustre::identify(volume_);
  if (origin_.identity.role == lustre::Role::kMgs)
    throw Failure("device", cat(path, ": it is a Lustre MGS, which holds no files; give an MDT or an OST"));
  if (!isListed && !origin_.isLustre())
    throw Failure("usage", cat(path, ": --with takes a Lustre target, and this is a plain ext file system"));
  origin_.name = origin_.isLustre() ? origin_.identity.name() : path;
  origin_.fsType = origin_.isLustre() ? "lustre" : plainTypeName(super());
}

void Target::prepare(uint16_t position, const Mount& mount, uint64_t bytesToRead) {
  position_ = position;
  origin_.mount = &mount;
  volume_.useCache(chooseCacheUse(volume_.device(), bytesToRead, mayBeReadAgain()));
  if (origin_.isMdt()) rootInode_ = lustre::findInternalFiles(volume_, internal_);
  if (!origin_.isLustre()) rootInode_ = ext4::kRootInode;
}

// Paths on plain ext take two readings. And one who has just scanned a device is likely to go on asking; a
// scan leaves the inode bitmaps in the cache.
bool Target::mayBeReadAgain() const {
  uint64_t lastBitmap = 0;
  for (const ext4::Group& group : volume_.groups()) {
    if (group.usedLimit != 0) lastBitmap = group.inodeBitmap;
  }
  const CachedPages& cached = volume_.device().cachedPages();
  return !origin_.isLustre() || (cached.areKnown() && lastBitmap < volume_.blocksOnDevice() &&
                                 cached.includes(lastBitmap * super().blockSize));
}

uint64_t Target::tableBytes() const {
  return sumOverGroups(volume_, [](const ext4::Group& group) { return group.usedLimit; }) * super().inodeSize;
}

uint64_t Target::expectedInodes() const {
  return sumOverGroups(volume_,
                       [&](const ext4::Group& group) { return super().inodesPerGroup - group.freeInodes; });
}

uint64_t Target::expectedDirectories() const {
  return sumOverGroups(volume_, [](const ext4::Group& group) { return group.directories; });
}

}  // namespace inoq
