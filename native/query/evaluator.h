// Runs the plan on the inodes of one target, and keeps those that cannot be answered yet for a later pass.
#pragma once

#include <atomic>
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
  // Roughly how often a record has another parent than the one before it.
  std::atomic<uint64_t> parentChanges{0};
};

// It lasts for one pass.
class Evaluator final : public InodeConsumer, private XattrBlockQueue::Consumer {
 public:
  Evaluator(const QueryContext& query, Mode mode, const Target& target, Backlog& backlog);

  void take(EngineThread& thread, std::span<const ext4::Inode> inodes) override;
  void endSlice(EngineThread& thread) override;
  // Whether it is worth putting each directory on the map at once, rather than at the end of the slice.
  bool triesManyPaths(const EngineThread& thread) const {
    const Lane& lane = lanes_[thread.index];
    return query_.session.program.canEndScan() || (lane.isDense && !lane.backOff.isSkipping());
  }
  // For a chunk of the backlog's records. The filter may be null.
  void takeWaiting(EngineThread& thread, std::string_view chunk, SubtreeFilter* filter);
  // After the pass.
  void finish();

 private:
  // A path that is tried during the survey costs more than one that waits, and on an aged MDT most tries
  // fail. So while many do, ever more files are left untried.
  class BackOff {
   public:
    bool isSkipping() const { return toSkip_ > 0; }
    bool skips() { return toSkip_ > 0 && toSkip_-- > 0; }
    void learn(bool failed) {
      failures_ += failed ? 1 : 0;
      if (++tries_ < kSample && failures_ < kSample / 4) return;
      toSkip_ = pause_ = failures_ < kSample / 4 ? 0 : std::clamp(pause_ * 2, kShortestPause, kLongestPause);
      tries_ = failures_ = 0;
    }

   private:
    static constexpr uint32_t kSample = 64, kShortestPause = 64, kLongestPause = 4096;
    uint32_t tries_ = 0;
    uint32_t failures_ = 0;
    uint32_t pause_ = 0;
    uint32_t toSkip_ = 0;
  };

  struct alignas(kCacheLine) Lane {
    Worker* worker = nullptr;
    Buffer waiting;  // records that have yet to go to the backlog
    Buffer retried;
    uint32_t slicesWaited = 0;
    uint32_t pathsInSlice = 0;
    bool isDense = true;  // the last slice needed many paths
    BackOff backOff;
    WaitingFormat::InodeBytes rebuilt{};
    ReadBuffer unpacked;
  };

  void takeWithBlock(EngineThread& thread, const ext4::Inode& inode, Bytes block) override;
  void evaluate(EngineThread& thread, Lane& lane, const ext4::Inode& inode, uint32_t start,
                const Opening& opening);
  bool evaluateWaiting(EngineThread& thread, Lane& lane, const WaitingFormat::File& file);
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
