// Reads the directories of an MDT, once every inode has its note.
#include "ext4/directory.h"
#include "verify/mdt.h"

namespace inoq::verify {
namespace {

using ext4::DirectoryEntry;

// One block of one directory.
class Block {
 public:
  Block(Mdt& mdt, LedgerPage& page, const DirectoryRun& run, const Holder& holder)
      : mdt_(mdt), page_(page), run_(run), holder_(holder), key_(keyOf(run.fid)) {}

  void sum(Bytes entries) {
    uint64_t own = 0;
    ext4::forEachEntryWithDots(entries, [&](const DirectoryEntry& entry) {
      if (entry.name == ".") return;
      const InodeNote note = noteFor(entry);
      if (entry.name == "..") {
        const Key byInode = entry.inode == mdt_.backing.remoteParents ? holder_.remoteParent : note.key();
        if (holder_.hasParentToCheck) own += relation::parent(key_, keyInEntry(entry).value_or(byInode));
        return;
      }
      if (note.standing() == InodeNote::kAbsent) {
        own += relation::doubt(key_);
        return;
      }
      if (note.type() == kDirectoryType) mdt_.tree->add(entry.inode, run_.inode);
      if (holder_.countsSubdirectories && note.type() == kDirectoryType) own -= relation::subdirectory(key_);
      page_.debit(note.key(), sumOfName(entry, note, own));
    });
    page_.credit(key_, own);
  }

  void gather(Bytes entries) {
    const bool wantsHolder = mdt_.scope.names && page_.wants(key_);
    SubdirectoriesFact subdirectories{run_.inode};
    ext4::forEachEntryWithDots(entries, [&](const DirectoryEntry& entry) {
      if (entry.name == ".." && wantsHolder) tell(run_.fid, describeDotDot(entry));
      if (entry.name == "." || entry.name == "..") return;
      const InodeNote note = noteFor(entry);
      if (wantsHolder && holder_.striping.isMaster()) tell(run_.fid, ShardEntryFact{run_.inode}, entry.name);
      if (note.standing() != InodeNote::kAbsent) {
        subdirectories.certain += note.type() == kDirectoryType ? 1 : 0;
        return gatherName(entry, note);
      }
      if (!wantsHolder) return;
      subdirectories.possible += entry.mayBeDirectory() ? 1 : 0;
      if (explainAbsence(mdt_.volume(), entry.inode, mdt_.hasLostInodes) == Absence::kFree)
        tell(run_.fid, DeadNameFact{entry.inode, fidIn(entry).fid, run_.encryptsNames}, entry.name);
    });
    if (wantsHolder && subdirectories.certain + subdirectories.possible != 0) tell(run_.fid, subdirectories);
    if (steps_.empty() && !needsPath_) return;
    const std::lock_guard lock(mdt_.reading.mutex);
    if (needsPath_) mdt_.reading.steps.need(run_.fid);
    for (const auto& [fid, name, isNeeded, teller] : steps_) {
      const auto kind = holder_.striping.isMaster() ? PathStepFact::kShard
                        : run_.encryptsNames        ? PathStepFact::kEncrypted
                                                    : PathStepFact::kNamed;
      mdt_.reading.steps.add(fid, {run_.fid, kind, teller}, name);
      if (isNeeded) mdt_.reading.steps.need(fid);
    }
  }

 private:
  struct Step {
    Fid fid;
    std::string_view name;
    bool isNeeded;
    uint32_t teller;
  };

  static StoredFid fidIn(const DirectoryEntry& entry) {
    return entry.fid.empty() ? StoredFid() : StoredFid::of(entry.fid);
  }
  // A wrong version makes a wrong key.
  static std::optional<Key> keyInEntry(const DirectoryEntry& entry) {
    const StoredFid stored = fidIn(entry);
    return stored.fid.isSet() ? std::optional(keyOf(stored.fid) ^ (stored.version != 0 ? 1 : 0))
                              : std::nullopt;
  }

  InodeNote noteFor(const DirectoryEntry& entry) const {
    const InodeNote note = mdt_.notes[entry.inode];
    if (note.standing() != InodeNote::kAgentWithoutLma || entry.fid.empty()) return note;
    return {keyOf(fidIn(entry).fid), note.standing(), note.type()};
  }

  DotDotFact describeDotDot(const DirectoryEntry& entry) const {
    const auto from = [&](DotDotFact::Source source, StoredFid parent = {}) {
      return DotDotFact{run_.inode, entry.inode, source, parent};
    };
    if (fidIn(entry).fid.isSet()) return from(DotDotFact::kEntry, fidIn(entry));
    if (entry.inode == mdt_.backing.remoteParents) return from(DotDotFact::kLink);
    const InodeNote::Standing standing = mdt_.notes[entry.inode].standing();
    if (standing == InodeNote::kExempt && !mdt_.backing.isWhole) return from(DotDotFact::kUnknown);
    if (standing != InodeNote::kAbsent) return from(DotDotFact::kInode, {(*mdt_.fids)[entry.inode]});
    const bool isFree = explainAbsence(mdt_.volume(), entry.inode, mdt_.hasLostInodes) == Absence::kFree;
    return from(isFree ? DotDotFact::kFreeInode : DotDotFact::kUnknown);
  }

  template <class Fact>
  void tell(Fid subject, const Fact& fact, std::string_view tail = {}) {
    page_.tell(subject, mdt_.index, fact, tail);
  }

  // What the named inode has put in for this entry. `own` is for the directory's bucket.
  uint64_t sumOfName(const DirectoryEntry& entry, InodeNote note, uint64_t& own) {
    const Key key = note.key();
    std::string_view name = entry.name;
    if (holder_.escapesNames) {
      escaped_.clear();
      lustre::appendEscapedName(escaped_, name);
      name = escaped_.view();
    }
    const lustre::Striping& striping = holder_.striping;
    // The shard's own dossier tells whether its master excuses the name.
    const bool isMisplaced = striping.isShard() && !striping.allows(name, striping.index);
    if (isMisplaced) own += relation::doubt(key_);
    const bool isDoubtful = isMisplaced || note.standing() == InodeNote::kAgentWithoutLma ||
                            keyInEntry(entry).value_or(key) != key ||
                            (entry.type != 0 && entry.type != note.type());
    uint64_t sum = isDoubtful ? -relation::doubt(key) : 0;
    if (striping.isMaster()) sum += sumOfShard(entry.name, note, own);
    if (note.standing() == InodeNote::kExempt) return sum;
    sum += relation::named(key, note.type());
    if (note.standing() != InodeNote::kWithoutLinks) sum += relation::link(key, key_, name);
    return note.type() == kDirectoryType ? sum + relation::parent(key, key_) : sum;
  }

  // The same, for what an entry of a master adds.
  uint64_t sumOfShard(std::string_view name, InodeNote note, uint64_t& own) const {
    const std::optional<lustre::ShardName> shard = lustre::ShardName::parse(name);
    own += shard ? -relation::shardIndex(key_, shard->index) : relation::doubt(key_);
    if (!shard || keyOf(shard->fid) != note.key()) return -relation::doubt(note.key());
    return note.standing() == InodeNote::kExempt
               ? 0
               : relation::shard(note.key(), holder_.striping, shard->index);
  }

  void gatherName(const DirectoryEntry& entry, InodeNote note) {
    const bool lacksLma = note.standing() == InodeNote::kAgentWithoutLma;
    const bool isAgent = lacksLma || note.standing() == InodeNote::kAgent;
    // Which files the other MDTs will ask about is not known here.
    const bool isNeeded = isAgent || mdt_.needingPaths.contains(entry.inode);
    if (!isNeeded && note.type() != kDirectoryType) return;
    const Fid fid = lacksLma && !entry.fid.empty() ? fidIn(entry).fid : (*mdt_.fids)[entry.inode];
    if (lacksLma && entry.fid.empty()) tell({}, LossFact{LossFact::kMdtInodes});
    steps_.push_back({fid, entry.name, isNeeded, isAgent ? PathStepFact::kAlways : mdt_.index});
    if (!mdt_.scope.names || !page_.wants(note.key())) return;
    needsPath_ = true;
    const uint32_t flags = flagIf(isAgent, NameFact::kIsAgent) | flagIf(lacksLma, NameFact::kAgentLacksLma) |
                           flagIf(holder_.escapesNames, NameFact::kIsEscaped) |
                           flagIf(run_.encryptsNames, NameFact::kIsEncrypted) |
                           flagIf(holder_.fidIsGuessed, NameFact::kHolderIsGuessed);
    tell(fid,
         NameFact{run_.fid, run_.inode, holder_.striping, entry.inode, entry.type, note.type(), fidIn(entry),
                  flags},
         entry.name);
  }

  Mdt& mdt_;
  LedgerPage& page_;
  const DirectoryRun& run_;
  const Holder& holder_;
  const Key key_;
  Buffer escaped_;
  std::vector<Step> steps_;
  bool needsPath_ = false;
};

}  // namespace

void readEntries(Mdt& mdt) {
  Reading& reading = mdt.reading;
  if (reading.gathers() && mdt.notes[mdt.backing.root].standing() != InodeNote::kAbsent) {
    const Fid root = (*mdt.fids)[mdt.backing.root];
    reading.steps.add(root, {{}, PathStepFact::kRoot}, {});
    reading.steps.need(root);
  }
  const auto foresee = [&](uint32_t inode) { mdt.notes.prefetch(inode); };
  const auto visit = [&](EngineThread& thread, const DirectoryRun& run, const Holder& holder, Bytes entries) {
    Block block(mdt, reading.ledger.of(thread), run, holder);
    reading.gathers() ? block.gather(entries) : block.sum(entries);
  };
  for (const Fid directory : mdt.directories.run(foresee, visit)) mdt.tellLoss(LossFact::kEntries, directory);
}

}  // namespace inoq::verify
