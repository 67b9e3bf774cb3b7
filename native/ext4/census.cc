#include "ext4/census.h"

#include <algorithm>

#include "ext4/inode.h"

namespace inoq::ext4 {
namespace {

constexpr uint32_t kLongestRead = 256 * 1024;

// Without a journal, or mounted with `noload`, each block reaches the device in its own time. And a clean
// file system's counts agree.
bool isAllInDoubt(const Superblock& super, const std::vector<Group>& groups) {
  if (super.mayBeLive())
    return !super.hasCompat(compat::kHasJournal) || !super.hasIncompat(incompat::kNeedsRecovery);
  uint64_t free = 0;
  for (const Group& group : groups) {
    if (group.stale || group.inodeTable == 0) return false;
    free += group.freeInodes;
  }
  return groups.size() == super.groupCount && free != super.freeInodes;
}

bool contradictsItself(const Superblock& super, const Group& group) {
  return group.freeInodes < super.inodesPerGroup - group.usedLimit;
}

// `mayBeLitter`: the place may never have been cleared of what the device held before.
bool isLive(const Superblock& super, const Inode& inode, bool mayBeLitter) {
  if (inode.linkCount() == 0 || !inode.isWellFormed() || inode.deletionTime() != 0) return false;
  if (super.hasChecksums()) return findBadChecksums(super, {&inode, 1}) == 0;
  return !mayBeLitter || inode.ctime().seconds >= super.formatTime;
}

}  // namespace

void Census::choose(const Superblock& super, std::vector<Group>& groups) {
  const bool all = isAllInDoubt(super, groups);
  for (size_t number = 0; number < groups.size(); ++number) {
    Group& group = groups[number];
    // No slice of the table would be read, so nothing would look at its bitmap.
    const bool isUnchecked = group.usedLimit == 0 && !group.isUninitialized && !super.mayBeLive();
    if (group.inodeTable == 0 || !(all || group.stale || isUnchecked || contradictsItself(super, group)))
      continue;
    doubts_.resize(groups.size());
    doubts_[number].holds = true;
    doubts_[number].claimedLimit = group.usedLimit;
    group.usedLimit = super.inodesPerGroup;
  }
}

Bytes Census::bitmapOf(const Device& device, const Superblock& super, uint32_t number, const Group& group,
                       FunctionRef<Bytes()> recorded) const {
  Doubt& doubt = doubts_[number];
  const std::lock_guard lock(doubt.mutex);
  if (!doubt.bitmap.empty()) return {doubt.bitmap.data(), doubt.bitmap.size()};

  // In whole words, as a block would be.
  std::vector<uint8_t> bitmap(divideRoundingUp(super.inodesPerGroup, 64) * 8);
  if (!group.stale && !group.isUninitialized) std::copy_n(recorded().data(), bitmap.size(), bitmap.begin());
  // That of a stale descriptor may never have been written, so it only vouches for inodes that look alive.
  ReadBuffer buffer;
  ReadBuffer hintBuffer;
  const Bytes hints = group.stale && group.inodeBitmap != 0
                          ? device.read(group.inodeBitmap * super.blockSize, super.blockSize, hintBuffer)
                          : Bytes();
  const uint32_t most = std::max(kLongestRead / super.inodeSize, 1U);
  for (uint32_t first = 0; first < super.inodesPerGroup; first += most) {
    const uint32_t count = std::min(most, super.inodesPerGroup - first);
    const Bytes table = device.read(group.inodeTable * super.blockSize + uint64_t{first} * super.inodeSize,
                                    size_t{count} * super.inodeSize, buffer);
    for (uint32_t index = first; index < first + count; ++index) {
      const Inode inode(number * super.inodesPerGroup + index + 1,
                        table.slice(size_t{index - first} * super.inodeSize, super.inodeSize));
      const bool isHinted = !hints.empty() && (hints.u8(index / 8) >> index % 8 & 1) != 0;
      if (isLive(super, inode, !group.isZeroed && !isHinted && index >= doubt.claimedLimit))
        bitmap[index / 8] |= static_cast<uint8_t>(1U << index % 8);
    }
  }
  doubt.bitmap = std::move(bitmap);
  return {doubt.bitmap.data(), doubt.bitmap.size()};
}

}  // namespace inoq::ext4
