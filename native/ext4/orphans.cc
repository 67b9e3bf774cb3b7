#include "ext4/orphans.h"

#include <algorithm>
#include <map>
#include <utility>

#include "ext4/extents.h"
#include "ext4/xattrs.h"

namespace inoq::ext4 {
namespace {

// What cutting the file to `end` blocks frees. A block of the map stays as long as it leads to data that
// stays.
uint64_t blocksFrom(const Volume& volume, const Inode& inode, uint64_t end) {
  const Superblock& super = volume.super();
  uint64_t clusters = 0;
  uint64_t unsettledMaps = 0;
  uint64_t nextCluster = divideRoundingUp(end, super.clusterBlocks);
  forEachExtent(volume, inode, [&](const Extent& extent) {
    if (extent.kind == Extent::Kind::kMap) return ++unsettledMaps, true;
    if (extent.logical >= end) clusters += unsettledMaps;
    unsettledMaps = 0;
    nextCluster = std::max(nextCluster, extent.logical / super.clusterBlocks);
    const uint64_t after = divideRoundingUp(extent.logical + extent.length, super.clusterBlocks);
    if (after > nextCluster) clusters += after - std::exchange(nextCluster, after);
    return true;
  });
  return (clusters + unsettledMaps) * super.clusterBlocks;
}

class OrphanWalk {
 public:
  explicit OrphanWalk(const Volume& volume) : volume_(volume), super_(volume.super()) {}

  OrphanCleanup run() {
    for (uint32_t number = super_.firstOrphan; number != 0;) number = take(number);
    if (super_.orphanFile != 0) takeFile();
    return std::move(cleanup_);
  }

 private:
  // Returns the next on the list, which its time of deletion names, or 0.
  uint32_t take(uint32_t number) {
    if (number < super_.firstInode || !seen_.insert(number)) return 0;
    uint32_t next = 0;
    try {
      const Inode inode = volume_.readInode(number, buffer_);
      next = inode.deletionTime();
      ++cleanup_.orphans;
      if (inode.linkCount() == 0) {
        remove(inode);
      } else if (inode.isRegular()) {
        truncate(inode);
      }
    } catch (const Damage&) {
      return next;  // A scan that needs it will say so.
    }
    return next;
  }

  uint64_t blocksOf(const Inode& inode) const { return inode.blocks(super_) / (super_.blockSize / 512); }

  void truncate(const Inode& inode) {
    const uint64_t kept = divideRoundingUp(inode.size(super_), super_.blockSize);
    const uint64_t freed = std::min(blocksFrom(volume_, inode, kept), blocksOf(inode));
    cleanup_.freedBlocks += freed;
    cleanup_.changedInodes.emplace_back(inode.number(), withFewerBlocks(super_, inode, freed));
  }

  void remove(const Inode& inode) {
    ++cleanup_.freedInodes;
    // Its own count of blocks includes its xattr block and its EA inodes, which it may share.
    cleanup_.freedBlocks += blocksFrom(volume_, inode, 0);
    const uint64_t block = inode.xattrBlock(super_);
    ReadBuffer buffer;
    const bool freesBlock =
        block != 0 && ++blockReleases_[block] == volume_.readBlocks(block, 1, buffer).u32(4);
    if (freesBlock) cleanup_.freedBlocks += super_.clusterBlocks;
    xattrs_.reset(volume_, inode);
    xattrs_.deferBlock(!freesBlock);
    for (const Xattr& xattr : xattrs_.all()) {
      if (xattr.valueInode != 0) releaseValue(volume_.readInode(xattr.valueInode, buffer), inode);
    }
  }

  void releaseValue(const Inode& holder, const Inode& user) {
    if (!holder.hasFlag(inode_flag::kXattrValue) || holder.linkCount() == 0) return;
    // Older Lustre names the one user in the time of modification, and keeps no count in the version.
    const bool isPrivate = holder.raw().u32(16) == user.number() && holder.generation() == user.generation();
    const uint32_t users = isPrivate ? 1 : holder.raw().u32(36);
    if (++valueReleases_[holder.number()] != users) return;
    ++cleanup_.freedInodes;
    cleanup_.freedBlocks += blocksOf(holder);
    cleanup_.changedInodes.emplace_back(holder.number(), withoutLinks(super_, holder));
  }

  void takeFile() {
    constexpr uint32_t kTailMagic = 0x0b10ca04;
    constexpr uint64_t kLargestFile = uint64_t{32} << 20;
    std::string contents;
    try {
      const Inode file = volume_.readInode(super_.orphanFile, buffer_);
      contents = readContents(volume_, file, std::min(file.size(super_), kLargestFile));
    } catch (const Damage& damage) {
      return volume_.reportDamage(cat("the orphan file: ", damage.what()));
    }
    const size_t tail = super_.blockSize - 8;
    for (size_t start = 0; start + super_.blockSize <= contents.size(); start += super_.blockSize) {
      const Bytes block = Bytes(contents).slice(start, super_.blockSize);
      if (block.u32(tail) != kTailMagic) return volume_.reportDamage("the orphan file: no magic number");
      for (size_t at = 0; at < tail; at += 4) take(block.u32(at));
    }
  }

  const Volume& volume_;
  const Superblock& super_;
  InodeSet seen_{super_.inodeCount};
  ReadBuffer buffer_;
  XattrSet xattrs_;
  // How many users each xattr block and each EA inode has lost.
  std::map<uint64_t, uint32_t> blockReleases_;
  std::map<uint32_t, uint32_t> valueReleases_;
  OrphanCleanup cleanup_;
};

}  // namespace

OrphanCleanup planOrphanCleanup(const Volume& volume) { return OrphanWalk(volume).run(); }

}  // namespace inoq::ext4
