// An ext2/3/4 file system on a device. Safe to share between threads.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "ext4/census.h"
#include "ext4/groups.h"
#include "ext4/inode.h"
#include "ext4/inode_set.h"
#include "ext4/journal.h"
#include "ext4/recovery.h"
#include "io/device.h"

namespace inoq::ext4 {

class Volume {
 public:
  // If the journal needs recovery and nobody is using it, it is replayed in memory. Throws Failure if nothing
  // can be scanned.
  Volume(std::string path, IoGate& gate, const RecoveryOptions& options = {});

  const Device& device() const { return device_; }
  void useCache(CacheUse use);
  const Superblock& super() const { return super_; }
  const std::vector<Group>& groups() const { return groups_; }
  Control& control() const { return device_.gate().control(); }

  // Its structures need not agree with each other: it is in use, lacks its recovery, or crashed without a
  // journal.
  bool mayBeLive() const { return super_.mayBeLive(); }
  const Recovery& recovery() const { return recovery_; }
  // Warns of a replay, or that another host's use prevents one.
  void announceRecovery() const;
  // After the last read: reports damage if the replayed journal has been written to meanwhile.
  void confirmRecovery() const;

  uint64_t blocksOnDevice() const { return std::min(super_.blockCount, device_.size() / super_.blockSize); }

  // Clamped to the end of the device, so that the offset cannot wrap around.
  ByteRange rangeOfBlocks(uint64_t first, size_t count) const {
    return {std::min(first, blocksOnDevice()) * super_.blockSize, count * super_.blockSize};
  }

  // These throw Damage. Their results live in `buffer`.
  Bytes readBlocks(uint64_t first, size_t count, ReadBuffer& buffer) const;
  uint64_t inodeOffset(uint32_t number) const;
  // Verified, unless it has no links.
  Inode readInode(uint32_t number, ReadBuffer& buffer) const;

  // Which inodes of a group are in use: its bitmap, verified, or what its table says. Throws Damage.
  // `given` is the bitmap's block, if the caller has read that already.
  Bytes readInodeBitmap(uint32_t group, ReadBuffer& buffer, Bytes given = {}) const;

  // Inodes that share their directory or map blocks could make a small device take for ever. So each such
  // block that is read is charged, until one walk of its inode has ended well. Throws Damage.
  void chargeBlock(uint32_t inode) const;
  void stopCharging(uint32_t inode) const { paidUp_->insert(inode); }

  // Runs `read` again if it throws Damage, since a mounted file system can be caught in the middle of an
  // update.
  template <class Read>
  auto retrying(const Read& read) const {
    for (Patience patience(*this);;) {
      try {
        return read();
      } catch (const Damage&) {
        if (!patience.pause()) throw;
      }
    }
  }

  // Whether the file has been made, removed, renamed, linked or otherwise changed since the device was
  // opened.
  bool hasChanged(uint32_t number) const;
  // The same, but it waits a moment, since a name goes before its inode tells.
  bool isChanging(uint32_t number) const;

  void reportDamage(const std::string& message) const {
    control().reportDamage(cat(device_.path(), ": ", message));
  }
  // Says nothing of an inode that has just been freed or made, whose blocks may be another's.
  void reportDamage(uint32_t inode, const Damage& damage) const;

 private:
  // Ever longer pauses for one structure. Only those that end in vain count against the volume's allowance.
  class Patience {
   public:
    explicit Patience(const Volume& volume) : volume_(volume) {}
    // False if it is time to give up.
    bool pause();

   private:
    const Volume& volume_;
    int attempts_ = 0;
  };

  bool isRecent(Time time) const;
  bool isGoneOrNew(uint32_t number) const;
  // Returns what is wrong. Throws Failure.
  std::vector<std::string> loadGroups();
  void askJournalForRecovery(const RecoveryOptions& options);
  // Returns whether the device has got an overlay, and the superblock has been read again.
  bool recover(const RecoveryOptions& options);
  void recount();
  void cleanUpOrphans();
  Bytes readRecordedBitmap(uint32_t group, ReadBuffer& buffer, Bytes given) const;

  const std::chrono::system_clock::time_point opened_ = std::chrono::system_clock::now();
  Device device_;
  Superblock super_;
  std::vector<Group> groups_;
  Census census_;
  Recovery recovery_;
  std::unique_ptr<Journal> journal_;  // the source of the overlay
  // Bounds the time that a badly damaged device can make us wait.
  mutable std::atomic<int> vainWaitsLeft_{4};
  mutable std::atomic<uint64_t> blocksCharged_{0};
  mutable std::optional<InodeSet> paidUp_;
};

}  // namespace inoq::ext4
