#include "query/survey.h"

#include <optional>

namespace inoq {
namespace {

class Survey final : public InodeConsumer {
 public:
  Survey(const QueryContext& query, Mode mode, const Target& target, const IndexChoice& indexes,
         Backlog* backlog)
      : query_(query), isMdt_(target.origin().isMdt()), counts_(query.engine.threadCount()) {
    if (indexes.any()) indexer_.emplace(query, target, indexes);
    if (backlog != nullptr) evaluator_.emplace(query, mode, target, *backlog);
  }

  void take(EngineThread& thread, std::span<const ext4::Inode> inodes) override {
    if (indexer_) indexer_->take(thread, inodes);
    if (!evaluator_) return;
    if (indexer_ && isMdt_ && evaluator_->triesManyPaths(thread)) indexer_->publishDirectories(thread);
    counts_[thread.index].inodes += inodes.size();
    evaluator_->take(thread, inodes);
  }

  void endSlice(EngineThread& thread) override {
    query_.names.lookUps().creditSlice();
    if (indexer_) indexer_->endSlice(thread);
    if (evaluator_) evaluator_->endSlice(thread);
    query_.session.control.inodes += std::exchange(counts_[thread.index].inodes, 0);
  }

  void finish() {
    if (indexer_) indexer_->finish();
    if (evaluator_) evaluator_->finish();
  }

 private:
  struct alignas(kCacheLine) Count {
    uint64_t inodes = 0;
  };

  const QueryContext& query_;
  const bool isMdt_;
  std::vector<Count> counts_;  // by thread
  std::optional<Indexer> indexer_;
  std::optional<Evaluator> evaluator_;
};

}  // namespace

void survey(const QueryContext& query, Mode mode, const Target& target, const IndexChoice& indexes,
            Backlog* backlog) {
  Survey consumer(query, mode, target, indexes, backlog);
  sweepTable(query.engine, target, consumer);
  consumer.finish();
}

void workOff(const QueryContext& query, Mode mode, const Target& target, Backlog& backlog) {
  const std::unique_ptr<Spool> records = std::move(backlog.records);
  Evaluator evaluator(query, mode, target, backlog);
  if (records && records->size() > 0) {
    std::optional<SubtreeFilter> filter;
    if (query.system.hasReached(Phase::kMapped) &&
        (query.system.mount().starts || SubtreeFilter::isUseful(query.session)))
      filter.emplace(query);
    // It pays where the files of a directory do not come together.
    if (query.system.hasReached(Phase::kMapped) && backlog.parentChanges > 2 * query.names.map().size())
      query.names.openPathCache(query.engine.memory().tables());
    Control& control = query.session.control;
    for (size_t chunk = 0; chunk < records->size(); ++chunk)
      control.progressTotal += records->lengthOf(chunk);
    query.engine.forEach(records->size(), [&](EngineThread& thread, size_t chunk) {
      evaluator.takeWaiting(thread, records->read(chunk, thread.bulk), filter ? &*filter : nullptr);
      control.progressDone += records->lengthOf(chunk);
    });
  } else {
    sweepMembers(query.engine, target, backlog.toReadAgain, evaluator);
  }
  evaluator.finish();
}

}  // namespace inoq
