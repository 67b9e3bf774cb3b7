#include "verify/reading.h"

#include <algorithm>
#include <utility>

#include "target/visibility.h"

namespace inoq::verify {

TableReader::TableReader(Engine& engine, const Target& target)
    : engine_(engine), target_(target), lanes_(engine.threadCount()), blocks_(engine, target, *this) {
  const std::vector<ext4::Group>& groups = target.volume().groups();
  hasLosses_ = groups.size() < target.super().groupCount ||
               std::ranges::any_of(groups, [](const ext4::Group& group) { return group.inodeTable == 0; });
}

void TableReader::readAll() {
  sweepTable(engine_, target_, *this);
  blocks_.finish();
}

void TableReader::readMembers(ext4::InodeSet& members) {
  sweepMembers(engine_, target_, members, *this);
  blocks_.finish();
}

void TableReader::readGuarded(EngineThread& thread, const ext4::Inode& inode, ext4::XattrSet& xattrs) {
  try {
    read(thread, inode, xattrs);
  } catch (const Damage& damage) {
    hasLosses_ = true;
    target_.volume().reportDamage(inode.number(), damage);
  }
}

void TableReader::take(EngineThread& thread, std::span<const ext4::Inode> inodes) {
  Lane& lane = lanes_[thread.index];
  lane.inodes += inodes.size();
  for (const ext4::Inode& inode : inodes) {
    if (!isOrdinary(target_.super(), inode)) continue;
    lane.xattrs.reset(target_.volume(), inode);
    lane.xattrs.deferBlock(true);
    readGuarded(thread, inode, lane.xattrs);
    if (lane.xattrs.awaitsBlock()) blocks_.add(thread, inode);
  }
}

void TableReader::takeWithBlock(EngineThread& thread, const ext4::Inode& inode, Bytes block) {
  ext4::XattrSet& xattrs = lanes_[thread.index].xattrs;
  xattrs.reset(target_.volume(), inode);
  xattrs.giveBlock(block);
  readGuarded(thread, inode, xattrs);
}

void TableReader::endSlice(EngineThread& thread) {
  blocks_.commit(thread);
  flush(thread);
  engine_.control().inodes += std::exchange(lanes_[thread.index].inodes, 0);
}

Absence explainAbsence(const ext4::Volume& volume, uint32_t inode, bool tableHasLosses) {
  const ext4::Superblock& super = volume.super();
  if (inode == 0 || inode > super.inodeCount) return Absence::kFree;
  const uint32_t group = (inode - 1) / super.inodesPerGroup;
  const uint32_t offset = (inode - 1) % super.inodesPerGroup;
  if (group >= volume.groups().size()) return Absence::kUnknown;
  const ext4::Group& descriptor = volume.groups()[group];
  // A live file system may have made it since, and a descriptor may be wrong about what has been used.
  if (!tableHasLosses && !volume.mayBeLive() && (offset < descriptor.usedLimit || descriptor.isUninitialized))
    return Absence::kFree;
  try {
    ReadBuffer buffer;
    if (volume.readInode(inode, buffer).linkCount() == 0) return Absence::kFree;
    const bool isMarked =
        (volume.readBlocks(descriptor.inodeBitmap, 1, buffer).u8(offset / 8) >> offset % 8 & 1) != 0;
    return isMarked ? Absence::kUnknown : Absence::kFree;
  } catch (const Damage&) {
    return Absence::kUnknown;
  }
}

}  // namespace inoq::verify
