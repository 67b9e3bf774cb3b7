// Runs the plan on the inodes of one target, and keeps those that cannot be answered yet for a later pass.
#pragma once

#include <memory>
#include <vector>

#include "engine/inode_jobs.h"
#include "engine/xattr_blocks.h"
#include "io/spool.h"
#include "plan/prefilter.h"
#include "query/subtree_filter.h"
#include "query/waiting_file.h"

namespace inoq {

// The files of one target that wait for a later pass. Nothing has been done for them yet.
struct Backlog {
  Backlog(const Target& target, MemoryBudget& memory)
      : records(std::make_unique<Spool>(memory.waitingFiles())), toReadAgain(target.super().inodeCount) {}

  bool empty() const { return (!records || records->size() == 0) && toReadAgain.empty(); }

  // Chunks of records in the WaitingFormat. Only the survey adds to them.
  std::unique_ptr<Spool> records;
  // Those for which there was no room, and those that had to wait a second time.
  ext4::InodeSet toReadAgain;
};

// It lasts for one pass.
class Evaluator final : public InodeConsumer, private XattrBlockQueue::Consumer {
 public:
  Evaluator(const QueryContext& query, Mode mode, const Target& target, Backlog& backlog);

  void take(EngineThread& thread, std::span<const ext4::Inode> inodes) override;
  void endSlice(EngineThread& thread) override;
  // For a chunk of the backlog's records. The filter may be null.
  void takeWaiting(EngineThread& thread, std::string_view chunk, SubtreeFilter* filter);
  // After the pass.
  void finish();

 private:
  // Files that lie together mostly share their ancestors. So after the paths of some have been tried in vain,
  // ever more are left untried.
  class BackOff {
   public:
    bool skips() { return toSkip_ > 0 && toSkip_-- > 0; }
    void learn(bool failed) {
      failures_ = failed ? failures_ + 1 : 0;
      toSkip_ = std::min(failures_ / kPatience, kMostSkipped);
    }

   private:
    static constexpr uint32_t kPatience = 2, kMostSkipped = 64;
    uint32_t failures_ = 0;
    uint32_t toSkip_ = 0;
  };

  struct alignas(kCacheLine) Lane {
    Buffer waiting;  // records that have yet to go to the backlog
    Buffer retried;
    uint32_t slicesWaited = 0;
    BackOff backOff;
    WaitingFormat::InodeBytes rebuilt{};
    ReadBuffer unpacked;
  };

  void takeWithBlock(EngineThread& thread, const ext4::Inode& inode, Bytes block) override;
  void evaluate(EngineThread& thread, const ext4::Inode& inode, uint32_t start, const Opening& opening);
  bool evaluateWaiting(EngineThread& thread, const WaitingFormat::File& file);
  bool settle(EngineThread& thread, const ext4::Inode& inode, Worker::Outcome outcome);
  void putOff(EngineThread& thread, const ext4::Inode& inode);
  void retryWaiting(EngineThread& thread);
  void flushWaiting(Lane& lane);

  const QueryContext& query_;
  const Target& target_;
  Backlog& backlog_;
  const Prefilter prefilter_;
  const WaitingFormat format_;
  // A rehearsal only learns what the files need.
  const bool keepsWaiting_;
  const bool isSurvey_;
  // By instruction: whether a file that gets there needs what may come only after this pass.
  std::vector<uint8_t> mayWait_;
  std::vector<Lane> lanes_;  // by thread
  XattrBlockQueue xattrBlocks_;
};

}  // namespace inoq
