#include "query/enclosure_pass.h"

#include <algorithm>
#include <vector>

#include "engine/directory_jobs.h"
#include "engine/inode_jobs.h"
#include "ext4/directory.h"

namespace inoq {
namespace {

// Marks the directories of one target.
class DirectoryReader final : public InodeConsumer {
 public:
  DirectoryReader(const QueryContext& query, const Target& target)
      : query_(query),
        target_(target),
        map_(query.names.map()),
        enclosures_(*query.enclosures),
        marks_(enclosures_.marks()),
        places_(enclosures_.places()),
        blocks_(target),
        lanes_(query.engine.threadCount()) {}

  void take(EngineThread& thread, std::span<const ext4::Inode> inodes) override {
    Worker& worker = query_.workerOf(thread);
    for (const ext4::Inode& inode : inodes) {
      worker.open(target_, inode, {});
      worker.inspect(target_, nullptr, [&](bool) { return tryToMark(worker, lanes_[thread.index]); });
    }
  }

  void endSlice(EngineThread& thread) override { blocks_.add(std::exchange(lanes_[thread.index].runs, {})); }

  void readEntries() {
    DirectorySweep(blocks_).run(
        query_.engine, [](size_t) { return true; },
        [this](EngineThread& thread, size_t, PieceReader read) {
          read(
              [&](const DirectoryRun& run, Bytes entries) { search(run, entries, query_.workerOf(thread)); });
        });
    for (const DirectoryRun& run : blocks_.hasDamage() ? blocks_.runs() : std::span<const DirectoryRun>()) {
      if (blocks_.isDamaged(run.inode)) addToMarkers(map_.find(run.fid), mark::unknown(cause::kDamage));
    }
  }

 private:
  struct alignas(kCacheLine) Lane {
    std::vector<DirectoryRun> runs;
    TestScratch scratch;
  };

  void addToMarkers(DirectoryId id, Mark known) {
    for (size_t column = 0; column < enclosures_.markers().size(); ++column)
      marks_.set(id, column, mark::either(marks_.of(id, column), known));
  }

  // Returns false if the inode is to be read again.
  bool tryToMark(Worker& worker, Lane& lane) {
    Record& record = worker.record;
    const bool isMdt = target_.origin().isMdt();
    const lustre::Fid fid = isMdt ? record.selfFid().value : lustre::Fid{record.inode().number(), 0};
    const Fact<lustre::Lmv> lmv = isMdt ? record.lmv() : Fact<lustre::Lmv>();
    const bool encryptsNames = record.encryptsNames();
    if ((record.causes & cause::kSuspect) != 0) return false;
    const DirectoryId id = map_.find(fid);
    if (id == kNoDirectory || !record.inode().isDirectory()) return true;

    const bool isShard = map_.entryOf(id).is(Directory::kShard);
    size_t column = enclosures_.markers().size();
    for (const uint32_t index : isShard ? std::span<const uint32_t>() : enclosures_.inodeTests()) {
      record.causes = 0;
      const Truth truth = query_.session.tests.evaluate(index, record, lane.scratch);
      if ((record.causes & cause::kSuspect) != 0) return false;
      marks_.set(id, column++, mark::of(truth, record.causes));
    }

    if (isShard && map_.parentOf(id) != kNoDirectory) marks_.addShard(map_.fidOf(map_.parentOf(id)), fid);
    if (lmv.known && lmv->kind == lustre::Lmv::Kind::kMaster) marks_.addMaster(fid, lmv->stripeCount);
    const bool seeksMarkers = !enclosures_.markers().empty();
    if (seeksMarkers || (places_ != nullptr && places_->seeksEntriesOf(id, worker.source().prefixes())))
      blocks_.locate(record, fid, lane.runs);
    const Cause why = lmv.unknown | (encryptsNames ? cause::kEncrypted : 0) |
                      (blocks_.isDamaged(record.inode().number()) ? cause::kDamage : 0);
    for (column = 0; column < enclosures_.markers().size(); ++column)
      marks_.set(id, column, why != 0 ? mark::unknown(why) : mark::kFalse);
    return true;
  }

  void search(const DirectoryRun& run, Bytes entries, Worker& worker) {
    if (run.encryptsNames) return;
    const DirectoryId id = map_.find(run.fid);
    Prefixes& prefixes = worker.source().prefixes();
    const bool offers = places_ != nullptr && places_->seeksEntriesOf(id, prefixes);
    const std::span<const std::string_view> markers = enclosures_.markers();
    ext4::forEachEntry(entries, [&](const ext4::DirectoryEntry& entry) {
      if (offers) places_->offer(run.fid, entry, prefixes);
      for (size_t column = 0; column < markers.size(); ++column) {
        if (entry.name == markers[column]) marks_.set(id, column, mark::kTrue);
      }
      return true;
    });
  }

  const QueryContext& query_;
  const Target& target_;
  const DirectoryMap& map_;
  Enclosures& enclosures_;
  DirectoryMarks& marks_;
  Places* const places_;
  DirectoryBlocks blocks_;
  std::vector<Lane> lanes_;  // by thread
};

}  // namespace

EnclosurePass::EnclosurePass(const QueryContext& query) : query_(query), enclosures_(*query.enclosures) {
  for (const auto& target : query.system.targets()) directories_.emplace_back(target->super().inodeCount);
}

void EnclosurePass::read(bool isPartial) {
  Places* const places = enclosures_.places();
  enclosures_.marks().open();
  if (places != nullptr)
    places->open(query_.engine.memory().tables(), query_.workers.front().source().prefixes(), isPartial);
  if (!enclosures_.hasMarks() && (places == nullptr || !places->seeksEntries())) return;
  for (const auto& target : query_.system.targets()) {
    if (!target->hasNamespace()) continue;
    DirectoryReader reader(query_, *target);
    sweepMembers(query_.engine, *target, directoriesOf(*target), reader);
    reader.readEntries();
  }
}

void EnclosurePass::settle() {
  read(false);
  directories_.clear();
  enclosures_.marks().close();
  if (Places* const places = enclosures_.places()) places->close(query_.system, query_.session.control);
  enclosures_.start();
}

}  // namespace inoq
