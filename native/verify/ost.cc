// Reads an OST: its objects, the directories that index them, and the counters of their sequences.
#include <map>
#include <optional>
#include <utility>

#include "ext4/directory.h"
#include "lustre/object_directories.h"
#include "verify/directory_pass.h"
#include "verify/inode_array.h"
#include "verify/reading.h"

namespace inoq::verify {
namespace {

using lustre::ObjectNumber;

ObjectFact describeObject(const ext4::Volume& volume, const ext4::Inode& inode, std::optional<Bytes> lma,
                          std::optional<Bytes> parent) {
  const uint64_t size = inode.size(volume.super());
  ObjectFact object{.inode = inode.number(),
                    .owner = {{}, 0, inode.uid(), inode.gid(), inode.project()},
                    .changed = changeStampOf(inode),
                    .sizeLow = static_cast<uint32_t>(size),
                    .sizeHigh = static_cast<uint32_t>(size >> 32)};
  // The version of the parent's FID holds the stripe, and in the lma also the stripe count.
  if (lma && lustre::Lma::decode(*lma).owner.isSet()) {
    object.owner.file = lustre::Lma::decode(*lma).owner;
    object.owner.stripe = lma->u16(lustre::Lma::kSize + 12);
  } else if (parent) {
    object.owner.file = lustre::decodeOwner(*parent);
    object.owner.stripe = parent->u16(12);
  }
  object.unknown = flagIf(!object.owner.file.isSet(), Ownership::kFile) |
                   flagIf((inode.mode() & S_ISUID) != 0, Ownership::kUid) |
                   flagIf((inode.mode() & S_ISGID) != 0, Ownership::kGid) |
                   flagIf((inode.mode() & S_ISVTX) != 0, Ownership::kProject);
  constexpr uint32_t kUntouched = Ownership::kFile | Ownership::kUid | Ownership::kGid;
  const bool isUntouched = (object.unknown & kUntouched) == kUntouched;
  // The releases that wrote no lma gave a precreated object a ctime.
  const bool hasOwnTime = inode.ctime().seconds != 0 && (lma || !isUntouched || size != 0);
  object.isUsed = object.owner.file.isSet() || hasOwnTime ? 1 : 0;
  if (object.isUsed == 0 && isUntouched) object.unknown = Ownership::kAll;
  return object;
}

class OstReader final : TableReader {
 public:
  OstReader(Reading& reading, const Target& ost)
      : TableReader(reading.engine, ost),
        reading_(reading),
        scope_(reading.scope),
        ost_(ost),
        index_(ost.origin().identity.index),
        lanes_(reading.engine.threadCount()) {}

  void run() {
    readAll();
    findSequences();
    if (!lackingLma_.empty()) namedFids_.emplace(ost_.volume(), reading_.engine.memory().tables());
    if (scope_.scrub || namedFids_) readDirectories();
    isNaming_ = true;
    readMembers(lackingLma_);
    if (hasLosses()) tellLoss(LossFact::kOstInodes);
    if (scope_.layout) checkCounters();
  }

 private:
  struct alignas(kCacheLine) Lane {
    std::vector<std::pair<ObjectId, uint32_t>> unknowns;
    std::vector<Fid> owners;
    std::map<uint64_t, uint64_t> highestIds;  // by sequence
  };

  void tellLoss(LossFact::What what) {
    reading_.ledger.first().tell({}, index_, LossFact{what});
    // Before 2.4, only its name tells which object an inode is.
    if (what == LossFact::kObjectEntries && namedFids_) tellLoss(LossFact::kOstInodes);
  }

  void read(EngineThread& thread, const ext4::Inode& inode, ext4::XattrSet& xattrs) override {
    std::optional<Bytes> lma = inode.isRegular() ? xattrs.find(ext4::Trusted::kLma) : std::nullopt;
    if (lma && lma->size() < lustre::Lma::kSize) lma.reset();
    const bool hasOwnerInLma = lma && lustre::Lma::decode(*lma).owner.isSet();
    const auto parent =
        hasOwnerInLma || !inode.isRegular() ? std::nullopt : xattrs.find(ext4::xattr_index::kTrusted, "fid");
    if (xattrs.awaitsBlock()) return;
    const ObjectFact object = describeObject(ost_.volume(), inode, lma, parent);
    inUse_.insert(inode.number());
    if (inode.isRegular() && !lma && !isNaming_) lackingLma_.insert(inode.number());
    const Fid fid = lma         ? lustre::withOstIndex(lustre::Lma::decode(*lma).fid, index_)
                    : isNaming_ ? (*namedFids_)[inode.number()]
                                : Fid();
    if (fid.canNameObject()) enter(thread, {fid, index_}, object);
  }

  void enter(EngineThread& thread, const ObjectId& id, const ObjectFact& object) {
    Lane& lane = lanes_[thread.index];
    LedgerPage& page = reading_.ledger.of(thread);
    const Key key = keyOf(id, scope_);
    const ObjectNumber number = ObjectNumber::of(id.fid);
    uint64_t& highest = lane.highestIds[number.sequence];
    highest = std::max(highest, number.id);
    if (page.wants(key)) {
      page.tell(id, index_, object);
      if (object.owner.file.isSet()) lane.owners.push_back(object.owner.file);
    }
    if (reading_.gathers()) return;
    uint64_t sum = scope_.scrub ? relation::indexed(id.fid, index_, object.inode, 0) : 0;
    if (scope_.joinsLayouts()) {
      if (object.unknown != 0) lane.unknowns.emplace_back(id, object.unknown);
      const bool isAway = object.owner.file.isSet() && scope_.isAway(object.owner.file);
      const uint32_t unknown = object.unknown | (scope_.hasProjects(index_) ? 0 : Ownership::kProject);
      if ((unknown & Ownership::kBlank) == 0 && !isAway) sum += relation::stripe(id, object.owner, unknown);
    }
    page.credit(key, sum);
  }

  void flush(EngineThread& thread) override {
    Lane& lane = lanes_[thread.index];
    const std::lock_guard lock(reading_.mutex);
    for (const auto& [id, unknown] : lane.unknowns) reading_.unknowns.add(id, unknown);
    for (const Fid owner : lane.owners) reading_.owners.insert({owner});
    lane.unknowns.clear();
    lane.owners.clear();
  }

  bool guarded(const std::string& what, FunctionRef<void()> work) const {
    try {
      work();
      return true;
    } catch (const Damage& damage) {
      ost_.volume().reportDamage(cat(what, ": ", damage.what()));
      return false;
    }
  }

  void findSequences() {
    knowsSequences_ =
        guarded("the directory O", [&] { sequences_ = lustre::dataSequencesOf(ost_.volume()); });
  }

  void readDirectories() {
    DirectoryPass pass(reading_.engine, ost_);
    bool isWhole = knowsSequences_;
    for (const lustre::SequenceDirectory& sequence : sequences_) {
      isWhole &= guarded(ObjectNumber{sequence.sequence, 0}.sequencePath(), [&] {
        lustre::forEachObjectDirectory(ost_.volume(), sequence, [&](uint32_t number, uint32_t inode) {
          ReadBuffer buffer;
          const ext4::Inode directory = ost_.volume().readInode(inode, buffer);
          ext4::XattrSet xattrs;
          xattrs.reset(ost_.volume(), directory);
          // In place of a FID, the pass carries where the directory is.
          if (directory.linkCount() != 0 && directory.isDirectory())
            pass.add(0, directory, xattrs, {sequence.sequence, number}, {}, false);
        });
      });
    }
    const auto visit = [&](EngineThread& thread, const DirectoryRun& run, const Holder&, Bytes entries) {
      ext4::forEachEntry(entries, [&](const ext4::DirectoryEntry& entry) {
        if (const auto number = ObjectNumber::parse(run.fid.seq, run.fid.oid, entry.name))
          enterName(reading_.ledger.of(thread), {number->fidOn(index_), index_}, entry.inode);
        return true;
      });
    };
    if (!pass.run([](uint32_t) {}, visit).empty() || !isWhole) tellLoss(LossFact::kObjectEntries);
  }

  void enterName(LedgerPage& page, const ObjectId& id, uint32_t inode) {
    if (lackingLma_.contains(inode)) {
      const std::lock_guard lock(reading_.mutex);
      namedFids_->set(inode, std::max(id.fid, (*namedFids_)[inode]));
    }
    if (!scope_.scrub) return;
    const Key key = keyOf(id, scope_);
    page.debit(key, relation::indexed(id.fid, index_, inode, 0));
    if (!page.wants(key)) return;
    const bool isFree = !inUse_.contains(inode);
    if (!isFree || explainAbsence(ost_.volume(), inode, hasLosses()) == Absence::kFree)
      page.tell(id, index_, IndexedFact{inode, 0, isFree ? 1U : 0U});
  }

  // A counter is written before its objects, so it is read after them.
  void checkCounters() {
    std::map<uint64_t, uint64_t> highestIds;
    for (const Lane& lane : lanes_) {
      for (const auto& [sequence, id] : lane.highestIds)
        highestIds[sequence] = std::max(highestIds[sequence], id);
    }
    for (const auto& highest : highestIds) {
      const ObjectNumber counter{highest.first, 0};
      const auto directory =
          std::ranges::find(sequences_, counter.sequence, &lustre::SequenceDirectory::sequence);
      std::optional<uint64_t> lastId;
      const bool isKnown = guarded(cat(counter.sequencePath(), "/LAST_ID"), [&] {
        if (directory != sequences_.end()) lastId = lustre::lastIdOf(ost_.volume(), *directory);
      });
      if (!isKnown || !knowsSequences_ || lastId >= highest.second) continue;
      const ObjectId id{counter.fidOn(index_), index_};
      LedgerPage& page = reading_.ledger.first();
      page.doubt(keyOf(id, scope_));
      if (page.wants(keyOf(id, scope_)))
        page.tell(id, index_, LastIdFact{lastId.value_or(0), lastId ? 1U : 0U, highest.second});
    }
  }

  Reading& reading_;
  const Scope& scope_;
  const Target& ost_;
  const uint32_t index_;
  std::vector<Lane> lanes_;  // by thread
  ext4::InodeSet inUse_{ost_.super().inodeCount};
  std::vector<lustre::SequenceDirectory> sequences_;
  bool knowsSequences_ = false;
  // Objects without an lma are read a second time, once the directories have named them.
  ext4::InodeSet lackingLma_{ost_.super().inodeCount};
  std::optional<InodeArray<Fid>> namedFids_;
  bool isNaming_ = false;
};

}  // namespace

void readOst(Reading& reading, const Target& ost) { OstReader(reading, ost).run(); }

}  // namespace inoq::verify
