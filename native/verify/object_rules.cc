// The rules of LFSCK's `layout`: one slot of one layout names each object that is in use, and the object
// agrees.
#include "lustre/object_directories.h"
#include "verify/dossier.h"

namespace inoq::verify {
namespace {

using Slot = Told<SlotFact>;

class ObjectCase {
 public:
  ObjectCase(const Dossier& dossier, const Background& background, Findings& findings)
      : dossier_(dossier), background_(background), findings_(findings), ost_(dossier.subject.ost) {
    // Of twins, Lustre uses the one that its index gives.
    for (const ObjectFact& object : dossier.objects) {
      if (object_ == nullptr || (!dossier.records.empty() && dossier.records[0].inode == object.inode))
        object_ = &object;
    }
  }

  void judge() {
    for (const LastIdFact& counter : dossier_.lastIds) judgeCounter(counter);
    if (dossier_.slots.empty()) return judgeUnclaimed();
    const Slot& rightful = rightfulSlot();
    for (const Slot& slot : dossier_.slots) {
      if (object_ == nullptr && background_.scope.hasOst(ost_)) judgeMissing(slot);
      if (&slot == &rightful) continue;
      report("shared-object", slot, background_.mdtName(slot.target),
             cat(stripeText(slot), " is also stripe ", rightful.owner.stripe, " of ",
                 fileText(rightful.owner.file)));
    }
    if (object_ == nullptr) return;
    if (dossier_.slots.size() == 1) judgeParent(rightful);
    judgeAccounts(rightful);
  }

 private:
  std::string objectText() const {
    return cat("object ", textOf(dossier_.subject.fid), " on ", background_.ostName(ost_));
  }
  std::string stripeText(const Slot& slot) const {
    return cat("stripe ", slot.owner.stripe, ", ", objectText(), ",");
  }
  std::string fileText(Fid file) const {
    const auto path = background_.pathOf({file});
    return path ? cat(*path, " ", textOf(file)) : textOf(file);
  }

  void report(std::string_view kind, const Slot& slot, std::string target, std::string detail) {
    findings_.add({kind, slot.owner.file, std::move(target), background_.pathOf({slot.owner.file}),
                   Account{slot.owner.uid, slot.owner.gid}, std::move(detail)});
  }

  // The one that the object calls its own, or else that of the oldest file.
  const Slot& rightfulSlot() const {
    const auto rank = [this](const Slot& slot) {
      const bool isParent = object_ != nullptr && slot.owner.file == object_->owner.file;
      return std::tuple(!isParent, !isParent || slot.owner.stripe != object_->owner.stripe, slot.owner.file,
                        slot.owner.stripe);
    };
    return *std::ranges::min_element(dossier_.slots, {}, rank);
  }

  bool isQueued(lustre::Work work) const {
    return std::ranges::any_of(dossier_.queued,
                               [work](const QueuedFact& queued) { return queued.work == work; });
  }

  void judgeCounter(const LastIdFact& counter) {
    const std::string path = cat(lustre::ObjectNumber::of(dossier_.subject.fid).sequencePath(), "/LAST_ID");
    findings_.add({"low-last-id",
                   dossier_.subject.fid,
                   background_.ostName(ost_),
                   {},
                   {},
                   cat(path, counter.exists != 0 ? cat(" is ", counter.lastId) : " is missing",
                       ", but object ", counter.highest, " exists")});
  }

  void judgeMissing(const Slot& slot) {
    if (background_.hasLoss(LossFact::kOstInodes, ost_) && !isKnownToBeGone())
      return findings_.addUndecided();
    report("dangling-object", slot, background_.ostName(ost_), cat(stripeText(slot), " does not exist"));
  }

  bool isKnownToBeGone() const { return !dossier_.records.empty() && dossier_.records[0].isFree != 0; }

  void judgeParent(const Slot& slot) {
    const Ownership& recorded = object_->owner;
    if ((object_->unknown & Ownership::kFile) != 0) return;
    if (recorded.stripe == slot.owner.stripe) {
      if (recorded.file == slot.owner.file || slot.fidIsGuessed != 0) return;
      // A mirror that was split into a new file keeps its old parent until it is written.
      const Background::Owner* const other = background_.owners.find(recorded.file);
      if (other != nullptr ? other->layout == OwnerFact::kComposite : background_.scope.isAway(recorded.file))
        return;
      if (other != nullptr ? other->layout == OwnerFact::kUnreadable
                           : background_.hasLoss(LossFact::kMdtInodes))
        return findings_.addUndecided();
    }
    report("unmatched-object", slot, background_.ostName(ost_),
           cat(stripeText(slot), " calls itself stripe ", recorded.stripe, " of ", fileText(recorded.file)));
  }

  void judgeAccounts(const Slot& slot) {
    const uint32_t unknown =
        object_->unknown | (background_.scope.hasProjects(ost_) ? 0 : Ownership::kProject);
    std::string differences;
    const auto compare = [&](uint32_t bit, std::string_view what, uint32_t Ownership::*field) {
      if ((unknown & bit) != 0 || object_->owner.*field == slot.owner.*field) return;
      differences += cat(differences.empty() ? "" : ", and ", what, " ", object_->owner.*field, " for ",
                         slot.owner.*field);
    };
    compare(Ownership::kUid, "uid", &Ownership::uid);
    compare(Ownership::kGid, "gid", &Ownership::gid);
    compare(Ownership::kProject, "project", &Ownership::project);
    if (differences.empty() || isQueued(lustre::Work::kChangeOwner) || isQueued(lustre::Work::kDestroy))
      return;
    if (background_.hasLoss(LossFact::kQueue, ost_)) return findings_.addUndecided();
    report("wrong-object-owner", slot, background_.ostName(ost_),
           cat(stripeText(slot), " has ", differences));
  }

  void judgeUnclaimed() {
    if (object_ == nullptr || object_->isUsed == 0 || isQueued(lustre::Work::kDestroy)) return;
    if (background_.scope.lacksMdt) return;
    const Fid file = object_->owner.file;
    const Background::Owner* const owner = background_.owners.find(file);
    const bool mayBeInLostLayout = file.isSet() ? owner != nullptr && owner->layout == OwnerFact::kUnreadable
                                                : background_.hasLoss(LossFact::kLayout);
    if (mayBeInLostLayout || background_.hasLoss(LossFact::kMdtInodes) ||
        background_.hasLoss(LossFact::kQueue, ost_))
      return findings_.addUndecided();
    const bool isOwned = (object_->unknown & Ownership::kUid) == 0;
    const std::string history = !file.isSet() ? ""
                                : owner != nullptr
                                    ? cat("; it was stripe ", object_->owner.stripe, " of this file")
                                    : "; its file is gone";
    findings_.add(
        {"orphan-object", file.isSet() ? file : dossier_.subject.fid, background_.ostName(ost_),
         background_.pathOf({file}),
         isOwned ? std::optional(Account{object_->owner.uid, object_->owner.gid}) : std::nullopt,
         cat("no layout names ", objectText(), ", of ",
             counted(uint64_t{object_->sizeHigh} << 32 | object_->sizeLow, "byte", "bytes"), history)});
  }

  const Dossier& dossier_;
  const Background& background_;
  Findings& findings_;
  const uint32_t ost_;
  const ObjectFact* object_ = nullptr;
};

}  // namespace

void judgeObject(const Dossier& dossier, const Background& background, Findings& findings) {
  ObjectCase(dossier, background, findings).judge();
}

}  // namespace inoq::verify
