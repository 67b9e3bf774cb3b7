#include "ext4/orphans.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "ext4/extents.h"

namespace inoq::ext4 {
namespace {

// A block of the map stays as long as it leads to data that stays.
uint64_t blocksBeyondSize(const Volume& volume, const Inode& inode) {
  const Superblock& super = volume.super();
  const uint64_t end = divideRoundingUp(inode.size(super), super.blockSize);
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
    // The time of deletion is the link to the next.
    for (uint32_t number = super_.firstOrphan; number != 0;) number = take(number).value_or(0);
    if (super_.orphanFile != 0) takeFile();
    return std::move(cleanup_);
  }

 private:
  // Returns its time of deletion, unless it can be no orphan.
  std::optional<uint32_t> take(uint32_t number) {
    if (number < super_.firstInode || !seen_.insert(number)) return std::nullopt;
    try {
      const Inode inode = volume_.readInode(number, buffer_);
      const uint32_t sectorsInBlock = super_.blockSize / 512;
      if (inode.linkCount() == 0) {
        ++cleanup_.removed;
        if (!inode.hasFlag(inode_flag::kInlineData))
          cleanup_.freedBlocks += inode.blocks(super_) / sectorsInBlock;
      } else if (inode.isRegular()) {
        const uint64_t freed =
            std::min(blocksBeyondSize(volume_, inode), inode.blocks(super_) / sectorsInBlock);
        cleanup_.freedBlocks += freed;
        cleanup_.truncated.emplace_back(number, withFewerBlocks(super_, inode, freed));
      }
      return inode.deletionTime();
    } catch (const Damage&) {
      return std::nullopt;  // A scan that needs it will say so.
    }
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
  OrphanCleanup cleanup_;
};

}  // namespace

OrphanCleanup planOrphanCleanup(const Volume& volume) { return OrphanWalk(volume).run(); }

}  // namespace inoq::ext4
