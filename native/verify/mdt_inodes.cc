// Reads the inodes of an MDT: who each is, what its xattrs say of its names, and which objects it claims.
#include <array>

#include "lustre/layout.h"
#include "verify/findings.h"
#include "verify/mdt.h"

namespace inoq::verify {
namespace {

using ext4::Trusted;
using lustre::Lma;

uint32_t entryTypeOf(const ext4::Inode& inode) {
  constexpr std::array<uint8_t, 16> kTypes{0, 5, 3, 0, 2, 0, 4, 0, 1, 0, 7, 0, 6};
  return kTypes[inode.mode() >> 12];
}

// The xattrs of one inode.
struct Stored {
  std::optional<Lma> lma;
  bool hasBadLma = false;
  std::optional<Bytes> link;
  std::optional<Bytes> lov;
  std::optional<Bytes> lmv;
  bool encryptsNames = false;

  bool hasIncompat(uint32_t bit) const { return lma && (lma->incompat & bit) != 0; }
  bool isEncrypted(const ext4::Inode& inode) const {
    return hasIncompat(Lma::kEncrypted) || inode.hasFlag(ext4::inode_flag::kEncrypted);
  }
};

// One that cannot be decoded is as good as none to Lustre.
lustre::Striping stripingOf(std::optional<Bytes> lmv) {
  try {
    return lmv ? lustre::Striping::of(lustre::Lmv::decode(*lmv)) : lustre::Striping();
  } catch (const Damage&) {
    return {};
  }
}

class MdtTable final : public TableReader {
 public:
  explicit MdtTable(Mdt& mdt)
      : TableReader(mdt.reading.engine, mdt.target),
        mdt_(mdt),
        reading_(mdt.reading),
        scope_(mdt.scope),
        lanes_(mdt.reading.engine.threadCount()) {}

  void readLackingLma() {
    isSecondReading_ = true;
    readMembers(mdt_.lackingLma);
  }

 private:
  struct alignas(kCacheLine) Lane {
    lustre::Layout layout;
    std::vector<ObjectId> claims;
    std::vector<Fid> formerHolders;
  };

  Stored load(const ext4::Inode& inode, ext4::XattrSet& xattrs) const {
    Stored stored;
    if (const auto lma = xattrs.find(Trusted::kLma)) {
      stored.hasBadLma = lma->size() < Lma::kSize || !Lma::decode(*lma).fid.isSet();
      if (!stored.hasBadLma) stored.lma = Lma::decode(*lma);
    }
    // Where the FID does not tell a user's file from an internal one, these two do.
    const bool isInDoubt = !stored.lma || stored.lma->fid.isIgif() || !mdt_.backing.isWhole;
    if (scope_.names || isInDoubt) stored.link = xattrs.find(Trusted::kLink);
    if ((scope_.layout || isInDoubt) && inode.isRegular()) stored.lov = xattrs.find(Trusted::kLov);
    if (inode.isDirectory()) {
      stored.lmv = xattrs.find(Trusted::kLmv);
      stored.encryptsNames = stored.isEncrypted(inode) && ext4::encryptsNames(xattrs);
    }
    return stored;
  }

  // If damage has hidden some internal files, all that look like them are left out.
  bool isInternal(const ext4::Inode& inode, const Stored& stored) const {
    const BackingFiles& backing = mdt_.backing;
    return backing.internal.contains(inode.number()) ||
           (!backing.isWhole && !stored.link && !stored.lov && inode.number() != backing.root);
  }

  InodeFact describe(const ext4::Inode& inode, const Stored& stored, Fid fid) const {
    const BackingFiles& backing = mdt_.backing;
    const uint32_t number = inode.number();
    const bool isRoot = number == backing.root;
    const bool isUnindexed = stored.lma && (stored.lma->compat & (Lma::kNotInIndex | Lma::kOnOst)) != 0;
    const bool isUsers = !isInternal(inode, stored) && !isUnindexed &&
                         (fid.canNameFile() || isRoot || fid == lustre::kRootFid);
    const bool isUnlinked = backing.pending.contains(number) || stored.hasIncompat(Lma::kOrphan);
    const bool lacksLma =
        isUsers && !stored.lma && (stored.hasBadLma || !backing.mayHaveOldFiles || !fid.isIgif());
    // As with a local inode that has lost both, the lma is the one fault that is told.
    const bool isKnownByNameOnly = !stored.lma && mdt_.knownByNameOnly.contains(number);
    return {.inode = number,
            .generation = inode.generation(),
            .type = entryTypeOf(inode),
            .linkCount = inode.linkCount(),
            .uid = inode.uid(),
            .gid = inode.gid(),
            .changed = reading_.gathers() ? changeStampOf(inode) : 0,
            .flags = flagIf(isUsers, InodeFact::kIsUsers) | flagIf(isRoot, InodeFact::kIsRoot) |
                     flagIf(!isUsers || isRoot || isUnlinked, InodeFact::kNeedsNoName) |
                     flagIf(backing.lost.contains(number), InodeFact::kInLostAndFound) |
                     flagIf(lacksLma, InodeFact::kLacksLma) |
                     flagIf(isUsers && !stored.lma, InodeFact::kHasNoLma) |
                     flagIf(stored.isEncrypted(inode), InodeFact::kIsEncrypted) |
                     flagIf(lacksLma && fid.isIgif() && !backing.mayHaveOldFiles, InodeFact::kFidIsGuessed) |
                     flagIf(stored.link.has_value(), InodeFact::kHasLink) |
                     flagIf(fid.isIgif() && !backing.mayHaveOldFiles && !stored.link && !stored.lov,
                            InodeFact::kMayBeInternal) |
                     flagIf(fid.isIgif() && backing.mayHaveOldFiles, InodeFact::kMayLackLinks) |
                     flagIf(mdt_.indexFiles && !isUnindexed && !isKnownByNameOnly &&
                                isComparedWithIndex(fid, number, inode.generation()),
                            InodeFact::kBelongsInIndex) |
                     flagIf(inode.hasFlag(ext4::inode_flag::kInlineData), InodeFact::kIsInline),
            .indexFile = mdt_.indexFiles ? static_cast<uint32_t>(mdt_.indexFiles->fileFor(fid)) : 0,
            .striping = stripingOf(stored.lmv)};
  }

  void read(EngineThread& thread, const ext4::Inode& inode, ext4::XattrSet& xattrs) override {
    const Stored stored = load(inode, xattrs);
    // An inline directory keeps some of its entries in an xattr.
    if (inode.isDirectory() && inode.hasFlag(ext4::inode_flag::kInlineData)) xattrs.all();
    if (xattrs.awaitsBlock()) return;
    const uint32_t number = inode.number();
    if (!stored.lma && !isSecondReading_ && (mdt_.indexFiles || mdt_.backing.remoteParents != 0))
      return static_cast<void>(mdt_.lackingLma.insert(number));
    Fid fid = stored.lma ? stored.lma->fid : isSecondReading_ ? (*mdt_.fids)[number] : Fid();
    if (!stored.lma && !fid.isSet()) fid = {number, inode.generation()};
    const bool isCrossing = inode.isDirectory() && stored.hasIncompat(Lma::kAgent | Lma::kRemoteParent);
    if (reading_.gathers() || (isCrossing && mdt_.fids)) mdt_.fids->set(number, fid);

    const Key key = keyOf(fid);
    if (stored.hasIncompat(Lma::kAgent)) {
      const bool isExempt = !reading_.gathers() && scope_.isAway(fid);
      return mdt_.notes.set(number,
                            {key, isExempt ? InodeNote::kExempt : InodeNote::kAgent, entryTypeOf(inode)});
    }
    const InodeFact fact = describe(inode, stored, fid);
    if (fact.has(InodeFact::kFidIsGuessed) && fact.has(InodeFact::kMayBeInternal) &&
        (inode.mode() & ALLPERMS) == 0)
      return mdt_.notes.set(number, {key, InodeNote::kAgentWithoutLma, fact.type});
    const bool isLinkless = fact.has(InodeFact::kMayLackLinks) && !stored.link;
    mdt_.notes.set(number, {key,
                            fact.has(InodeFact::kNeedsNoName) ? InodeNote::kExempt
                            : isLinkless                      ? InodeNote::kWithoutLinks
                                                              : InodeNote::kChecked,
                            fact.type});

    LedgerPage& page = reading_.ledger.of(thread);
    Lane& lane = lanes_[thread.index];
    bool isHeldAway = false;
    if (!reading_.gathers()) {
      page.credit(key, sumOfIdentity(fid, key, fact) +
                           (scope_.names ? sumOfNames(key, fact, stored, isHeldAway) : 0));
    } else if (page.wants(key)) {
      page.tell(fid, mdt_.index, fact, stored.link.value_or(Bytes()).text());
      mdt_.needingPaths.insert(number);
      forEachLink(stored,
                  [&](StoredFid parent, std::string_view) { lane.formerHolders.push_back(parent.fid); });
    }
    if (isInternal(inode, stored)) return;
    if (inode.isRegular() && (scope_.layout || reading_.gathers()))
      enterLayout(page, lane, inode, fid, fact, stored.lov);
    if (inode.isDirectory() && (scope_.names || reading_.gathers())) {
      Key remoteParent = 0;
      if (stored.hasIncompat(Lma::kRemoteParent))
        forEachLink(stored, [&](StoredFid parent, std::string_view) { remoteParent = keyOf(parent.fid); });
      const Holder holder{.striping = fact.striping,
                          .remoteParent = remoteParent,
                          .countsSubdirectories = countsSubdirectories(fact),
                          .hasParentToCheck = !fact.has(InodeFact::kNeedsNoName) && !isHeldAway,
                          .escapesNames = stored.isEncrypted(inode),
                          .fidIsGuessed = fact.has(InodeFact::kFidIsGuessed)};
      mdt_.directories.add(thread.index, inode, xattrs, fid, holder, stored.encryptsNames);
    }
  }

  // Returns false if the xattr is corrupt.
  template <class Visit>
  static bool forEachLink(const Stored& stored, const Visit& visit) {
    if (!stored.link) return true;
    try {
      const lustre::LinkList links(*stored.link);
      links.forEachStored([&](Bytes parent, std::string_view name) { visit(StoredFid::of(parent), name); });
      return links.hasRightLength();
    } catch (const Damage&) {
      return false;
    }
  }

  uint64_t sumOfIdentity(Fid fid, Key key, const InodeFact& fact) const {
    const bool isIndexed = scope_.scrub && fact.has(InodeFact::kBelongsInIndex);
    return (isIndexed ? relation::indexed(fid, mdt_.index, fact.inode, fact.generation) : 0) +
           (fact.has(InodeFact::kLacksLma) ? relation::doubt(key) : 0);
  }

  // What the entries of directories are to take back, but for those on MDTs that were not given.
  uint64_t sumOfNames(Key key, const InodeFact& fact, const Stored& stored, bool& isHeldAway) const {
    uint64_t sum =
        countsSubdirectories(fact) ? (uint64_t{fact.linkCount} - 2) * relation::subdirectory(key) : 0;
    if (fact.has(InodeFact::kNeedsNoName)) return sum;
    const uint64_t names = fact.type == kDirectoryType ? 1 : fact.linkCount;
    uint64_t awayLinks = 0;
    bool isSound = !fact.has(InodeFact::kInLostAndFound);
    isSound &= forEachLink(stored, [&](StoredFid parent, std::string_view name) {
      if (parent.version != 0) {
        sum += relation::doubt(key);
      } else if (scope_.isAway(parent.fid)) {
        ++awayLinks;
      } else {
        sum += relation::link(key, keyOf(parent.fid), name);
      }
    });
    // The sums cannot tell whether an entry that leads elsewhere is there twice.
    if (!isSound || awayLinks > 1) sum += relation::doubt(key);
    isHeldAway = awayLinks > 0;
    if (fact.striping.isShard() && !isHeldAway)
      sum += relation::shard(key, fact.striping, fact.striping.index);
    for (uint32_t shard = 0; fact.striping.isMaster() && shard < fact.striping.count; ++shard)
      sum += relation::shardIndex(key, shard);
    return sum + (names - awayLinks) * relation::named(key, fact.type);
  }

  void enterLayout(LedgerPage& page, Lane& lane, const ext4::Inode& inode, Fid fid, const InodeFact& fact,
                   std::optional<Bytes> lov) {
    OwnerFact owner;
    try {
      lov&& scope_.layout ? lane.layout.decode(*lov, false) : lane.layout.clear();
      if (lane.layout.kind() == lustre::Layout::Kind::kComposite) owner.layout = OwnerFact::kComposite;
    } catch (const Damage& damage) {
      mdt_.volume().reportDamage(inode.number(), Damage(cat("the file ", textOf(fid), ": ", damage.what())));
      page.tell(fid, mdt_.index, LossFact{LossFact::kLayout});
      lane.layout.clear();
      owner.layout = OwnerFact::kUnreadable;
    }
    if (reading_.gathers() && reading_.owners.find(fid) != nullptr) {
      page.tell(fid, mdt_.index, owner);
      mdt_.needingPaths.insert(inode.number());
    }
    SlotFact slot{
        {fid, 0, fact.uid, fact.gid, inode.project()}, fact.changed, fact.has(InodeFact::kFidIsGuessed)};
    for (const lustre::Component& component : lane.layout.components()) {
      for (slot.owner.stripe = 0; slot.owner.stripe < component.objectCount(); ++slot.owner.stripe) {
        const auto [ost, object] = component.object(slot.owner.stripe);
        if (object.isSet() && ost != Subject::kNoOst)
          enterSlot(page, lane, inode.number(), {lustre::withOstIndex(object, ost), ost}, slot);
      }
    }
  }

  void enterSlot(LedgerPage& page, Lane& lane, uint32_t inode, const ObjectId& object, const SlotFact& slot) {
    const Key key = keyOf(object, scope_);
    if (reading_.gathers()) {
      if (!page.wants(key)) return;
      mdt_.needingPaths.insert(inode);
      return page.tell(object, mdt_.index, slot);
    }
    const uint32_t unknown = scope_.hasOst(object.ost) ? reading_.unknowns.of(object) : Ownership::kAll;
    if ((unknown & Ownership::kBlank) != 0) return lane.claims.push_back(object);
    const uint32_t unrecorded = scope_.hasProjects(object.ost) ? 0 : Ownership::kProject;
    page.debit(key, relation::stripe(object, slot.owner, unknown | unrecorded));
  }

  void flush(EngineThread& thread) override {
    Lane& lane = lanes_[thread.index];
    const std::lock_guard lock(reading_.mutex);
    for (const ObjectId& object : lane.claims) {
      if (reading_.claims.add(object, 1) != 0) reading_.ledger.of(thread).doubt(keyOf(object, scope_));
      if (!scope_.hasOst(object.ost)) ++reading_.slotsOnMissingOsts[object.ost];
    }
    for (const Fid holder : lane.formerHolders) reading_.steps.need(holder);
    lane.claims.clear();
    lane.formerHolders.clear();
  }

  Mdt& mdt_;
  Reading& reading_;
  const Scope& scope_;
  std::vector<Lane> lanes_;  // by thread
  bool isSecondReading_ = false;
};

}  // namespace

void readInodes(Mdt& mdt, FunctionRef<void()> findFids) {
  MdtTable table(mdt);
  table.readAll();
  mdt.hasLostInodes = table.hasLosses();
  findFids();
  table.readLackingLma();
  mdt.hasLostInodes = table.hasLosses();
}

}  // namespace inoq::verify
