// Where the entries of a target's directories are, so that they can be read in disk order.
#pragma once

#include <atomic>
#include <deque>
#include <mutex>
#include <span>
#include <string>
#include <unordered_set>
#include <vector>

#include "record/record.h"
#include "target/target.h"

namespace inoq {

// Neighbouring blocks of one directory, or entries kept in its inode.
struct DirectoryRun {
  uint64_t block = 0;  // or which of the inline regions it is
  lustre::Fid fid;
  uint32_t inode = 0;
  uint32_t checksumSeed = 0;
  uint16_t length = 0;  // 0 for inline entries
  bool encryptsNames = false;
};

class DirectoryBlocks {
 public:
  explicit DirectoryBlocks(const Target& target) : target_(target) {}

  // Threads may call these four at once.
  // Adds the directory's runs to the caller's own list. Damage is reported.
  void locate(Record& directory, lustre::Fid fid, std::vector<DirectoryRun>& runs) {
    locate(directory.inode(), directory.xattrs(), fid, directory.encryptsNames(), runs);
  }
  void locate(const ext4::Inode& inode, ext4::XattrSet& xattrs, lustre::Fid fid, bool encryptsNames,
              std::vector<DirectoryRun>& runs);
  void add(std::span<const DirectoryRun> runs);
  void reportDamage(uint32_t directory, const Damage& damage);
  bool isDamaged(uint32_t directory);

  // Once all are there. Inline entries come first.
  void sort();
  // For one who reads them in batches.
  void forgetRuns() { runs_.clear(); }

  const Target& target() const { return target_; }
  std::span<const DirectoryRun> runs() const { return runs_; }
  Bytes inlineEntries(const DirectoryRun& run) const { return Bytes(inlineEntries_[run.block]); }
  // Some names may be lost.
  bool hasDamage() const { return hasDamage_; }

 private:
  const Target& target_;
  std::mutex mutex_;
  std::vector<DirectoryRun> runs_;
  std::deque<std::string> inlineEntries_;
  std::unordered_set<uint32_t> damaged_;
  std::atomic<uint64_t> blockCount_{0};
  std::atomic<bool> hasDamage_{false};
};

}  // namespace inoq
