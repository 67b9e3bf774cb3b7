// The part of Volume that does in memory what the kernel does when it mounts a crashed file system.
#include <utility>

#include "ext4/journal.h"
#include "ext4/journal_log.h"
#include "ext4/mmp.h"
#include "ext4/orphans.h"
#include "ext4/volume.h"
#include "io/storage.h"

namespace inoq::ext4 {

using RecoveryState = Recovery::State;

// Only the primary superblock says that the journal needs recovery, so the journal itself is asked.
void Volume::askJournalForRecovery(const RecoveryOptions& options) {
  if (!super_.hasCompat(compat::kHasJournal) || super_.hasIncompat(incompat::kNeedsRecovery)) return;
  try {
    if (Journal(*this, options.journals).header().start != 0)
      super_.incompatFeatures |= incompat::kNeedsRecovery;
  } catch (const Damage& damage) {
    reportDamage(cat("the journal may need recovery, and the latest changes be missing; it cannot be read: ",
                     damage.what()));
  }
}

bool Volume::recover(const RecoveryOptions& options) {
  if (super_.backupBlock != 0) askJournalForRecovery(options);
  if (!super_.mayBeLive()) return false;
  if (options.isMounted || isMountedByDriver(device_.bufferedFd()))
    return recovery_.state = RecoveryState::kMounted, false;
  recovery_.user = findOtherUser(*this);
  if (!recovery_.user.empty()) return recovery_.state = RecoveryState::kUsedElsewhere, false;
  if (!super_.hasIncompat(incompat::kNeedsRecovery) || !super_.hasCompat(compat::kHasJournal)) return false;

  CommittedLog log;
  try {
    journal_ = std::make_unique<Journal>(*this, options.journals);
    if (super_.journalInode == 0) recovery_.journal = journal_->device().path();
    log = readCommittedLog(*journal_, device_.size() / super_.blockSize, options.checksEveryBlock);
  } catch (const Damage& damage) {
    log.problems = {cat("at all: ", damage.what())};
  }
  if (journal_ && journal_->hasChanged()) {
    journal_.reset();
    recovery_.user = "something that is writing to its journal";
    return recovery_.state = RecoveryState::kUsedElsewhere, false;
  }
  for (const std::string& problem : log.problems) {
    reportDamage(
        cat("the journal needs recovery, and the latest changes are missing, since it cannot be replayed ",
            problem));
  }
  recovery_.state = log.problems.empty() ? RecoveryState::kReplayed : RecoveryState::kIncomplete;
  recovery_.transactions = log.transactions;
  recovery_.blocks = log.blocks.size();
  if (!journal_) return false;

  constexpr Overlay::Head kMagicBytes{0xc0, 0x3b, 0x39, 0x98};
  device_.setOverlay(
      std::make_unique<Overlay>(journal_->device(), super_.blockSize, std::move(log.blocks), kMagicBytes));
  // The file system may even have grown.
  const Superblock before = std::exchange(super_, readSuperblock(device_));
  if (super_.blockSize != before.blockSize)
    throw Failure("device", cat(device_.path(), ": its journal holds the superblock of another file system"));
  super_.incompatFeatures |= incompat::kNeedsRecovery;
  super_.state |= (before.state & kStateHasErrors) | (journal_->header().wasAborted ? kStateHasErrors : 0);
  super_.isRecovered = recovery_.state == RecoveryState::kReplayed;
  return true;
}

// A mounted file system keeps its totals in memory, so the groups' counts are the true ones.
void Volume::recount() {
  if (groups_.size() != super_.groupCount) return;
  uint64_t freeInodes = 0;
  uint64_t freeClusters = 0;
  for (const Group& group : groups_) {
    if (group.stale || group.inodeTable == 0) return;
    freeInodes += group.freeInodes;
    freeClusters += group.freeClusters;
  }
  super_.freeInodes = static_cast<uint32_t>(std::min<uint64_t>(freeInodes, super_.inodeCount));
  super_.freeBlocks = std::min(freeClusters * super_.clusterBlocks, super_.blockCount);
}

void Volume::cleanUpOrphans() {
  if ((super_.state & kStateHasErrors) != 0) return;  // The kernel leaves them to e2fsck.
  OrphanCleanup cleanup = planOrphanCleanup(*this);
  recovery_.orphans = cleanup.orphans;
  for (auto& [number, inode] : cleanup.changedInodes)
    device_.overlay()->patch(inodeOffset(number), std::move(inode));
  super_.freeInodes +=
      std::min(cleanup.freedInodes, super_.inodeCount - std::min(super_.inodeCount, super_.freeInodes));
  super_.freeBlocks = std::min(super_.freeBlocks + cleanup.freedBlocks, super_.blockCount);
}

void Volume::announceRecovery() const {
  if (recovery_.state == RecoveryState::kReplayed) {
    control().warn(cat(device_.path(), ": the journal needs recovery; replayed ", recovery_.transactions,
                       recovery_.transactions == 1 ? " transaction" : " transactions",
                       recovery_.journal.empty() ? "" : " from ", recovery_.journal,
                       " in memory, without changing the device"));
  } else if (recovery_.state == RecoveryState::kUsedElsewhere &&
             super_.hasIncompat(incompat::kNeedsRecovery)) {
    control().warn(cat(device_.path(), ": it is in use by ", recovery_.user,
                       ", so the journal is not replayed, and the latest changes may be missing"));
  }
}

void Volume::confirmRecovery() const {
  if (journal_ && journal_->hasChanged())
    reportDamage(
        "it was mounted or repaired during the scan, so the replayed journal is out of date; scan again");
}

}  // namespace inoq::ext4
