#include "names/directory_blocks.h"

#include <algorithm>

#include "ext4/directory.h"
#include "io/bulk_read.h"

namespace inoq {

void DirectoryBlocks::locate(const ext4::Inode& inode, ext4::XattrSet& xattrs, lustre::Fid fid,
                             bool encryptsNames, std::vector<DirectoryRun>& runs) {
  const ext4::Volume& volume = target_.volume();
  const size_t longest = std::min(ext4::kChecksumBatch, BulkRead::kLongestRange / volume.super().blockSize);
  DirectoryRun run{.fid = fid, .inode = inode.number(), .encryptsNames = encryptsNames};
  if (volume.super().hasChecksums()) run.checksumSeed = ext4::checksumSeed(volume.super(), inode);
  try {
    ext4::forEachInlineRegion(inode, xattrs, [&](Bytes entries) {
      const std::lock_guard lock(mutex_);
      run.block = inlineEntries_.size();
      inlineEntries_.emplace_back(entries.text());
      runs.push_back(run);
    });
    ext4::forEachDirectoryExtent(volume, inode, [&](const ext4::Extent& extent) {
      // Directories that share blocks could make a small device take for ever.
      if ((blockCount_ += extent.length) > volume.blocksOnDevice())
        throw Damage("the directories claim more blocks than the device has");
      for (uint32_t done = 0; done < extent.length; done += run.length) {
        run.block = extent.physical + done;
        run.length = static_cast<uint16_t>(std::min<size_t>(extent.length - done, longest));
        runs.push_back(run);
      }
      return true;
    });
  } catch (const Damage& damage) {
    reportDamage(inode.number(), damage);
  }
}

void DirectoryBlocks::add(std::span<const DirectoryRun> runs) {
  const std::lock_guard lock(mutex_);
  runs_.insert(runs_.end(), runs.begin(), runs.end());
}

void DirectoryBlocks::reportDamage(uint32_t directory, const Damage& damage) {
  hasDamage_ = true;
  target_.volume().reportDamage(directory, damage);
  const std::lock_guard lock(mutex_);
  damaged_.insert(directory);
}

bool DirectoryBlocks::isDamaged(uint32_t directory) {
  if (!hasDamage_) return false;
  const std::lock_guard lock(mutex_);
  return damaged_.contains(directory);
}

void DirectoryBlocks::sort() {
  // Slices come nearly in order, which a merge sort gains from.
  std::ranges::stable_sort(runs_, {},
                           [](const DirectoryRun& run) { return run.length == 0 ? 0 : run.block; });
}

}  // namespace inoq
