// The rules of LFSCK's `namespace`: the directory entries of a file agree with its inode and its link xattr.
#include <array>
#include <map>

#include "verify/dossier.h"

namespace inoq::verify {
namespace {

using Name = Told<NameFact>;

std::string_view typeText(uint32_t type) {
  constexpr std::array<std::string_view, 8> kTypes{"of an unknown type", "a regular file", "a directory",
                                                   "a character device", "a block device", "a FIFO",
                                                   "a socket",           "a symbolic link"};
  return kTypes[type < kTypes.size() ? type : 0];
}

std::string andMore(size_t count) { return count > 1 ? cat("; likewise ", count - 1, " more") : ""; }

struct Link {
  StoredFid parent;
  std::string_view name;
  bool hasName = false;
};

// One real inode, and its names.
class FileCase {
 public:
  FileCase(const Dossier& dossier, const Told<InodeFact>& inode, const Background& background,
           Findings& findings)
      : dossier_(dossier), inode_(inode), background_(background), findings_(findings) {
    for (const Name& name : dossier.names) {
      if (inodeOf(dossier, name) == &inode) names_.push_back(&name);
    }
    std::ranges::sort(names_, [](const Name* left, const Name* right) {
      return left->holder != right->holder ? left->holder < right->holder
                                           : left->tail.compare(right->tail) < 0;
    });
  }

  void judge() {
    if (countsSubdirectories(inode_)) judgeSubdirectories();
    if (inode_.has(InodeFact::kNeedsNoName)) return;
    readLinks();
    if (names_.empty()) return judgeNameless();
    judgeLinks();
    if (inode_.type != kDirectoryType) return judgeLinkCount();
    judgeDotDot();
    judgeAncestry();
  }

 private:
  void report(std::string_view kind, std::string detail, const Name* name = nullptr) {
    findings_.add({kind, dossier_.subject.fid, background_.mdtName(inode_.target),
                   background_.pathOf(name != nullptr ? placeOf(*name) : Place{dossier_.subject.fid}),
                   Account{inode_.uid, inode_.gid}, std::move(detail)});
  }

  void readLinks() {
    if (!inode_.has(InodeFact::kHasLink)) return;
    try {
      const lustre::LinkList list{Bytes(inode_.tail)};
      hasOverflowed_ = list.overflowed();
      if (!list.hasRightLength()) throw Damage("trusted.link has a length that is not that of its entries");
      list.forEachStored([&](Bytes parent, std::string_view name) {
        links_.push_back({StoredFid::of(parent), name});
      });
      if (!links_.empty() &&
          std::ranges::all_of(links_, [](const Link& link) { return link.parent.version != 0; }))
        throw Damage(cat("trusted.link has the impossible parent ", textOf(links_[0].parent)));
      if (!links_.empty()) firstParent_ = links_[0].parent;
    } catch (const Damage& damage) {
      links_.clear();
      corruption_ = damage.what();
    }
  }

  std::string linkText(const Link& link) const {
    // Another MDT may have told the path by chance, and a finding is not to depend on what else was suspect.
    const std::optional<PathStepFact> step = background_.steps.stepFrom(link.parent.fid);
    const bool isTold = step && (step->teller == inode_.target || step->teller == PathStepFact::kAlways);
    const bool isShown = isTold && link.parent.version == 0 && !inode_.has(InodeFact::kIsEncrypted);
    const auto path = isShown ? background_.pathOf({link.parent.fid, link.name}) : std::nullopt;
    if (path) return *path;
    return cat(inode_.has(InodeFact::kIsEncrypted) ? "an encrypted name" : link.name, " in ",
               textOf(link.parent));
  }

  // Damage may have kept some of its names from being seen.
  bool mayHaveLostNames() const {
    if (background_.hasLoss(LossFact::kMdtInodes)) return true;
    const bool linksTellAll =
        inode_.type == kDirectoryType ? !links_.empty() : links_.size() >= inode_.linkCount;
    if (!linksTellAll) return background_.hasLoss(LossFact::kEntries);
    return std::ranges::any_of(links_,
                               [this](const Link& link) { return background_.isDamaged(link.parent.fid); });
  }

  void judgeNameless() {
    if (inode_.has(InodeFact::kMayBeInternal)) return;
    const bool isLost = inode_.has(InodeFact::kInLostAndFound);
    if (!corruption_.empty()) report("corrupt-link", corruption_);
    if (!isLost && background_.scope.lacksMdt) return judgeRepeats();
    if (!isLost && mayHaveLostNames()) return findings_.addUndecided();
    judgeRepeats();
    report("orphan-inode", cat(isLost ? "e2fsck has put inode " : "no directory lists inode ", inode_.inode,
                               isLost ? " in the MDT's own lost+found" : "",
                               links_.empty() ? "" : cat("; it was ", linkText(links_[0]))));
  }

  // Leaves each link once, in order.
  void judgeRepeats() {
    const auto keyOfLink = [](const Link& link) {
      return std::tuple(link.parent.fid, link.parent.version, std::string(link.name));
    };
    if (links_.size() < 2) return;
    std::ranges::stable_sort(links_, {}, keyOfLink);
    const auto isSame = [](const Link& left, const Link& right) {
      return left.parent == right.parent && left.name == right.name;
    };
    const auto repeated = std::adjacent_find(links_.begin(), links_.end(), isSame);
    if (repeated == links_.end()) return;
    report("redundant-link", cat("trusted.link lists ", linkText(*repeated), " more than once"));
    links_.erase(std::unique(links_.begin(), links_.end(), isSame), links_.end());
  }

  bool markLinkOf(const Name& name) {
    const std::string escaped = escapedNameOf(name);
    for (Link& link : links_) {
      const bool hasHolder =
          link.parent.is(name.holder) || (name.has(NameFact::kHolderIsGuessed) && !link.hasName);
      if (hasHolder && (link.name == escaped || link.name == name.tail)) return link.hasName = true;
    }
    return false;
  }

  // A full xattr need not say that it has overflowed: old releases could not, and LFSCK clears the mark. It
  // holds 4 KiB at most, less what shares its block.
  bool hasRoomFor(const Name& name) const {
    constexpr size_t kSureRoom = 3584, kEntryHeader = 18;
    return !hasOverflowed_ && inode_.tail.size() + kEntryHeader + name.tail.size() <= kSureRoom;
  }

  void judgeLinks() {
    if (!corruption_.empty()) return report("corrupt-link", corruption_);
    judgeRepeats();
    std::vector<const Name*> unlisted;
    for (const Name* const name : names_) {
      if (!markLinkOf(*name) && hasRoomFor(*name)) unlisted.push_back(name);
    }
    if (!unlisted.empty() && !inode_.has(InodeFact::kMayLackLinks)) {
      report("missing-link",
             inode_.has(InodeFact::kHasLink)
                 ? cat("trusted.link does not list this name", andMore(unlisted.size()))
                 : "it has no trusted.link",
             unlisted[0]);
    }
    std::vector<const Link*> stale;
    for (const Link& link : links_) {
      if (link.hasName || (link.parent.version == 0 && background_.scope.isAway(link.parent.fid))) continue;
      const bool isUnknown = link.parent.version == 0 && background_.mayHaveLostEntries(link.parent.fid);
      isUnknown ? findings_.addUndecided() : stale.push_back(&link);
    }
    if (!stale.empty())
      report("stale-link", cat("trusted.link lists ", linkText(*stale[0]), ", which is no name of it",
                               andMore(stale.size())));
  }

  void judgeLinkCount() {
    if (names_.size() == inode_.linkCount) return;
    if (names_.size() < inode_.linkCount && background_.scope.lacksMdt) return;
    if (names_.size() < inode_.linkCount && mayHaveLostNames()) return findings_.addUndecided();
    report("wrong-link-count", cat("its link count is ", inode_.linkCount, ", but it has ",
                                   counted(names_.size(), "name", "names")));
  }

  template <class Fact>
  bool isOwn(const Told<Fact>& fact) const {
    return fact.target == inode_.target && fact.inode == inode_.inode;
  }

  void judgeSubdirectories() {
    uint64_t certain = 0, possible = 0;
    for (const auto& block : dossier_.subdirectories) {
      if (isOwn(block)) certain += block.certain, possible += block.possible;
    }
    if (inode_.linkCount >= certain + 2 && inode_.linkCount <= certain + possible + 2) return;
    if (inode_.linkCount > certain + 2 && background_.isDamaged(dossier_.subject.fid))
      return findings_.addUndecided();
    report("wrong-link-count",
           cat("its link count is ", inode_.linkCount, ", but with ",
               counted(certain, "subdirectory", "subdirectories"), " it should be ", certain + 2));
  }

  static bool leadsTo(const DotDotFact& entry, const StoredFid& parent, const Name& name) {
    if (!name.has(NameFact::kHolderIsGuessed)) return parent.is(name.holder);
    return name.has(NameFact::kIsAgent) || entry.parentInode == name.holderInode;
  }

  void judgeDotDot() {
    const auto entry = std::ranges::find_if(dossier_.dotDots, [this](const auto& one) { return isOwn(one); });
    if (entry == dossier_.dotDots.end()) {
      if (background_.isDamaged(dossier_.subject.fid)) return findings_.addUndecided();
      if (!inode_.has(InodeFact::kIsInline)) report("wrong-parent", "it has no .. entry");
      return;
    }
    if (entry->source == DotDotFact::kUnknown) return findings_.addUndecided();
    const bool isByLink = entry->source == DotDotFact::kLink;
    // A link that is missing or corrupt has been reported as such.
    if (isByLink && (!firstParent_ || firstParent_->version != 0)) return;
    const StoredFid parent = isByLink ? *firstParent_ : entry->parent;
    for (const Name* const name : names_) {
      if (leadsTo(*entry, parent, *name)) continue;
      const std::string destination = entry->source == DotDotFact::kFreeInode
                                          ? cat("the free inode ", entry->parentInode)
                                          : textOf(parent);
      return report("wrong-parent",
                    cat(".. leads to ", destination, ", but its name is in ", textOf(name->holder)), name);
    }
  }

  void judgeAncestry() {
    const uint32_t length = background_.steps.loopAt(dossier_.subject.fid);
    if (length == 0) return;
    if (mayHaveLostNames()) return findings_.addUndecided();
    const Name& name = *names_[0];
    const bool isShard = name.holderStriping.isMaster();
    findings_.add({"orphan-inode",
                   isShard ? name.holder : dossier_.subject.fid,
                   background_.mdtName(isShard ? name.target : inode_.target),
                   {},
                   Account{inode_.uid, inode_.gid},
                   cat("it lies below itself, in a loop of ", counted(length, "directory", "directories"),
                       " that no path from the root leads to")});
  }

  const Dossier& dossier_;
  const Told<InodeFact>& inode_;
  const Background& background_;
  Findings& findings_;
  std::vector<const Name*> names_;
  std::vector<Link> links_;
  std::optional<StoredFid> firstParent_;
  bool hasOverflowed_ = false;
  std::string corruption_;
};

// What can be wrong with an entry by itself.
void judgeName(const Dossier& dossier, const Name& name, const Background& background, Findings& findings) {
  const Fid fid = dossier.subject.fid;
  const Told<InodeFact>* const inode = inodeOf(dossier, name);
  const auto report = [&](std::string_view kind, std::string detail) {
    findings.add({kind, fid, background.mdtName(name.target), background.pathOf(placeOf(name)),
                  inode != nullptr ? std::optional(Account{inode->uid, inode->gid}) : std::nullopt,
                  std::move(detail)});
  };
  if (name.has(NameFact::kAgentLacksLma))
    report("missing-lma",
           cat("inode ", name.inode, ", which stands for it on this MDT, has no whole trusted.lma"));
  const bool isOwnFidKnown = inode == nullptr || !inode->has(InodeFact::kHasNoLma) || !fid.isIgif();
  if (name.fid.fid.isSet() && !name.fid.is(fid) && isOwnFidKnown)
    report("wrong-entry-fid", cat("its directory entry has the FID ", textOf(name.fid)));
  const uint32_t type = inode != nullptr ? inode->type : name.inodeType;
  if (name.type != 0 && name.type != type)
    report("wrong-entry-type",
           cat("its directory entry says that it is ", typeText(name.type), ", but it is ", typeText(type)));
  if (inode != nullptr || !name.has(NameFact::kIsAgent) || background.scope.isAway(fid)) return;
  if (background.hasLoss(LossFact::kMdtInodes)) return findings.addUndecided();
  report("dangling-name", "the name leads to another MDT, but none has this FID");
}

}  // namespace

void judgeFile(const Dossier& dossier, const Background& background, Findings& findings) {
  for (const Name& name : dossier.names) judgeName(dossier, name, background, findings);
  for (const auto& name : dossier.deadNames) {
    const bool isInMaster = !dossier.shardEntries.empty();
    const Place place = isInMaster              ? Place{dossier.subject.fid}
                        : name.isEncrypted != 0 ? Place{}
                                                : Place{dossier.subject.fid, name.tail};
    findings.add(
        {"dangling-name",
         name.fid,
         background.mdtName(name.target),
         background.pathOf(place),
         {},
         cat(isInMaster ? "a shard's name" : "the name", " leads to inode ", name.inode, ", which is free")});
  }
  for (const auto& inode : dossier.inodes) FileCase(dossier, inode, background, findings).judge();
}

}  // namespace inoq::verify
