// Reads the OI files of an MDT, whose records lead from FIDs to inodes.
#include <span>

#include "verify/mdt.h"

namespace inoq::verify {
namespace {

using lustre::IndexLeaf;
using lustre::IndexRecord;

void enterRecord(Mdt& mdt, LedgerPage& page, const IndexRecord& record) {
  if (!isComparedWithIndex(record.fid, record.inode, record.generation)) return;
  const bool lacksLma = mdt.lackingLma.contains(record.inode);
  if (lacksLma && !record.fid.isIgif()) {
    const std::lock_guard lock(mdt.reading.mutex);
    mdt.fids->set(record.inode, std::max(record.fid, (*mdt.fids)[record.inode]));
  }
  if (!mdt.scope.scrub) return;
  const Key key = keyOf(record.fid);
  page.debit(key, relation::indexed(record.fid, mdt.index, record.inode, record.generation));
  if (!page.wants(key)) return;
  const bool isAbsent = !lacksLma && mdt.notes[record.inode].standing() == InodeNote::kAbsent;
  if (!isAbsent || explainAbsence(mdt.volume(), record.inode, mdt.hasLostInodes) == Absence::kFree)
    page.tell(record.fid, mdt.index, IndexedFact{record.inode, record.generation, isAbsent ? 1U : 0U});
}

void reportDamage(const Mdt& mdt, size_t file, const Damage& damage) {
  mdt.volume().reportDamage(cat("the index oi.16.", file, ": ", damage.what()));
}

class LeavesJob final : public Job {
 public:
  LeavesJob(Mdt& mdt, size_t file, std::span<const IndexLeaf> leaves, std::atomic<bool>& isDamaged)
      : mdt_(mdt), file_(file), read_(mdt.volume().device()), isDamaged_(isDamaged) {
    size_t count = 0;
    while (count < leaves.size() && read_.add(mdt.volume().rangeOfBlocks(leaves[count].block, 1))) ++count;
    leaves_ = leaves.first(count);
  }

  size_t size() const { return leaves_.size(); }
  BulkRead* plan() override { return &read_; }

  void run(EngineThread& thread) override {
    for (size_t at = 0; at < leaves_.size(); ++at) {
      try {
        lustre::forEachRecord(read_.get(at, thread.bulk), [&](const IndexRecord& record) {
          const bool canBeFound = record.fid >= leaves_[at].lowest && record.fid < leaves_[at].end &&
                                  mdt_.indexFiles->fileFor(record.fid) == file_;
          if (canBeFound) enterRecord(mdt_, mdt_.reading.ledger.of(thread), record);
        });
      } catch (const Damage& damage) {
        isDamaged_ = true;
        reportDamage(mdt_, file_, damage);
      }
    }
    mdt_.volume().control().progressDone += leaves_.size() * mdt_.target.super().blockSize;
  }

 private:
  Mdt& mdt_;
  const size_t file_;
  std::span<const IndexLeaf> leaves_;
  BulkRead read_;
  std::atomic<bool>& isDamaged_;
};

}  // namespace

void readIndex(Mdt& mdt) {
  for (size_t file = 0; file < mdt.indexFiles->count(); ++file) {
    std::vector<IndexLeaf> leaves;
    std::atomic<bool> isDamaged{false};
    try {
      leaves = mdt.volume().retrying([&] { return mdt.indexFiles->leavesOf(file); });
    } catch (const Damage& damage) {
      isDamaged = true;
      reportDamage(mdt, file, damage);
    }
    std::ranges::sort(leaves, {}, &IndexLeaf::block);
    mdt.volume().control().progressTotal += leaves.size() * mdt.target.super().blockSize;
    std::span<const IndexLeaf> rest = leaves;
    const auto next = [&]() -> std::unique_ptr<Job> {
      if (rest.empty()) return nullptr;
      auto job = std::make_unique<LeavesJob>(mdt, file, rest, isDamaged);
      rest = rest.subspan(job->size());
      return job;
    };
    mdt.reading.engine.run(next, leaves.size());
    if (isDamaged) mdt.tellLoss(LossFact::kIndexFile, Fid{file, 0});
  }
}

}  // namespace inoq::verify
