// What the readers of all targets share during one step, and their common helpers.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <span>

#include "engine/inode_jobs.h"
#include "engine/xattr_blocks.h"
#include "ext4/xattrs.h"
#include "join/fid_table.h"
#include "verify/ledger.h"
#include "verify/object_marks.h"
#include "verify/path_steps.h"

namespace inoq::verify {

struct Reading {
  Reading(const Scope& what, Engine& workers)
      : scope(what),
        engine(workers),
        ledger(what, workers),
        unknowns(workers.memory().tables()),
        claims(workers.memory().tables()),
        steps(workers.memory().tables()),
        crossings(workers.memory().tables()) {}

  bool gathers() const { return scope.step == Step::kGather; }

  const Scope& scope;
  Engine& engine;
  Ledger ledger;

  // The OSTs fill these two under the lock, and the MDTs only read them.
  // Summing: what each object does not know of its Ownership.
  ObjectMarks unknowns;
  // Gathering: the files that suspect objects call their owners.
  struct Owner {
    Fid fid;
  };
  FidTable<Owner> owners;

  // All that follows is under this lock.
  std::mutex mutex;
  // The objects in layouts that no sum covers: blank ones, and those on OSTs that were not given.
  ObjectMarks claims;
  std::map<uint32_t, uint64_t> slotsOnMissingOsts;
  PathSteps steps;
  // Summing: from a remote directory to the next remote one above it.
  PathSteps crossings;
};

// Reads an inode table, and the xattr blocks that its reader turns out to need.
class TableReader : InodeConsumer, XattrBlockQueue::Consumer {
 public:
  TableReader(Engine& engine, const Target& target);

  void readAll();
  void readMembers(ext4::InodeSet& members);
  // Some inodes that may be in use could not be read.
  bool hasLosses() const { return hasLosses_; }

 protected:
  // If `xattrs.awaitsBlock()` comes true, it must return before it has changed anything. It is then called
  // again with the block. Damage that it throws is reported, and makes the inode a loss.
  virtual void read(EngineThread& thread, const ext4::Inode& inode, ext4::XattrSet& xattrs) = 0;
  virtual void flush(EngineThread& thread) = 0;

 private:
  struct alignas(kCacheLine) Lane {
    ext4::XattrSet xattrs;
    uint64_t inodes = 0;
  };

  void take(EngineThread& thread, std::span<const ext4::Inode> inodes) final;
  void takeWithBlock(EngineThread& thread, const ext4::Inode& inode, Bytes block) final;
  void endSlice(EngineThread& thread) final;
  void noteLoss() final { hasLosses_ = true; }
  void readGuarded(EngineThread& thread, const ext4::Inode& inode, ext4::XattrSet& xattrs);

  Engine& engine_;
  const Target& target_;
  std::vector<Lane> lanes_;  // by thread
  XattrBlockQueue blocks_;
  std::atomic<bool> hasLosses_{false};
};

// For an inode that the table did not deliver.
enum class Absence : uint8_t { kFree, kUnknown };
Absence explainAbsence(const ext4::Volume& volume, uint32_t inode, bool tableHasLosses);

inline uint32_t changeStampOf(const ext4::Inode& inode) {
  return static_cast<uint32_t>(hashOf(inode.ctime().seconds, inode.ctime().nanos, inode.raw().u32(36)));
}

void readMdt(Reading& reading, const Target& target);
void readOst(Reading& reading, const Target& ost);

}  // namespace inoq::verify
