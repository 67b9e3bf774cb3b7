// The rules of LFSCK's `scrub`: each inode knows its FID, and the index leads from that FID to it.
#include "verify/dossier.h"

namespace inoq::verify {
namespace {

// An inode of an MDT or an OST, as far as the index is concerned.
struct Indexable {
  uint32_t inode;
  uint32_t generation;
  bool needsRecord;
  bool mayHaveLostRecord;
  std::optional<Account> owner;
};

// `finding` has all but its kind and detail.
void compareWithIndex(Finding finding, std::span<const Indexable> inodes,
                      std::span<const IndexedFact> records, Findings& findings) {
  const auto report = [&](std::string_view kind, std::string detail) {
    finding.kind = kind;
    finding.detail = std::move(detail);
    findings.add(finding);
  };
  if (!inodes.empty()) finding.owner = inodes[0].owner;
  if (inodes.size() > 1) {
    for (const Indexable& twin : inodes) findings.addCause(duplicateCause(finding.target, twin.inode));
    return report("duplicate-fid",
                  cat("inodes ", inodes[0].inode, " and ", inodes[1].inode, " both have this FID",
                      inodes.size() > 2 ? cat(", as do ", inodes.size() - 2, " more") : ""));
  }
  if (records.empty()) {
    if (inodes.empty() || !inodes[0].needsRecord) return;
    if (inodes[0].mayHaveLostRecord) return findings.addUndecided();
    return report("missing-oi", cat("the index has no record for inode ", inodes[0].inode));
  }
  for (const IndexedFact& record : records) {
    finding.hiddenBy = {duplicateCause(finding.target, record.inode)};
    if (inodes.empty() || record.inode != inodes[0].inode) {
      return report("wrong-oi", cat("the index gives inode ", record.inode,
                                    record.isFree != 0 ? ", which is free" : ", which has another FID",
                                    inodes.empty() ? "" : cat("; the right one is ", inodes[0].inode)));
    }
    if (record.generation != 0 && record.generation != inodes[0].generation) {
      return report("wrong-oi", cat("the index gives generation ", record.generation, ", but inode ",
                                    record.inode, " has ", inodes[0].generation));
    }
  }
}

void judgeObjectIndex(const Dossier& dossier, const Background& background, Findings& findings) {
  const uint32_t ost = dossier.subject.ost;
  const auto isRight = [&] {
    return dossier.objects.size() == 1 && dossier.records.size() == 1 &&
           dossier.objects[0].inode == dossier.records[0].inode;
  };
  if ((dossier.objects.empty() && dossier.records.empty()) || isRight()) return;
  std::vector<Indexable> inodes;
  Fid file = dossier.slots.empty() ? Fid() : dossier.slots[0].owner.file;
  for (const ObjectFact& object : dossier.objects) {
    const bool isOwned = (object.unknown & Ownership::kUid) == 0;
    inodes.push_back({object.inode, 0, true, background.hasLoss(LossFact::kObjectEntries, ost),
                      isOwned ? std::optional(Account{object.owner.uid, object.owner.gid}) : std::nullopt});
    if (!file.isSet()) file = object.owner.file;
  }
  const std::vector<IndexedFact> records(dossier.records.begin(), dossier.records.end());
  compareWithIndex({{}, dossier.subject.fid, background.ostName(ost), background.pathOf({file}), {}, {}},
                   inodes, records, findings);
}

void judgeFileIndex(const Dossier& dossier, uint32_t mdt, const Background& background, Findings& findings) {
  const Fid fid = dossier.subject.fid;
  std::vector<Indexable> inodes;
  for (const auto& inode : dossier.inodes) {
    // Internal files of old releases have IGIFs too, which nothing keeps in order.
    if (inode.target != mdt || !inode.has(fid.isIgif() ? InodeFact::kIsUsers : InodeFact::kBelongsInIndex))
      continue;
    inodes.push_back({inode.inode, inode.generation, !fid.isIgif(),
                      background.hasLoss(LossFact::kIndexFile, mdt, inode.indexFile),
                      Account{inode.uid, inode.gid}});
  }
  std::vector<IndexedFact> records;
  for (const auto& record : dossier.records) {
    // An inode that has no need of a record may have one all the same.
    const auto isOwn = [&](const auto& inode) { return inode.target == mdt && inode.inode == record.inode; };
    const bool isHarmless = inodes.empty() && (fid.isIgif() || std::ranges::any_of(dossier.inodes, isOwn));
    if (record.target == mdt && !isHarmless) records.push_back(record);
  }
  const bool isRight = inodes.size() == 1 && records.size() == 1 && records[0].inode == inodes[0].inode &&
                       records[0].generation == inodes[0].generation;
  if (!isRight)
    compareWithIndex({{}, fid, background.mdtName(mdt), background.pathOf({fid}), {}, {}}, inodes, records,
                     findings);
}

void judgeLma(const Dossier& dossier, const Background& background, Findings& findings) {
  for (const auto& inode : dossier.inodes) {
    Fid fid = dossier.subject.fid;
    // A file that was born on 1.8 has no other FID than its IGIF.
    for (const auto& name : dossier.names) {
      const bool isIgifWithoutLma = inode.has(InodeFact::kHasNoLma) && dossier.subject.fid.isIgif();
      if (isIgifWithoutLma && inodeOf(dossier, name) == &inode && name.fid.fid.isNormal()) fid = name.fid.fid;
    }
    if (!inode.has(InodeFact::kLacksLma) && fid == dossier.subject.fid) continue;
    if (inode.has(InodeFact::kMayBeInternal) && !background.steps.stepFrom(dossier.subject.fid)) continue;
    findings.add({"missing-lma", fid, background.mdtName(inode.target),
                  background.pathOf({dossier.subject.fid}), Account{inode.uid, inode.gid},
                  cat("inode ", inode.inode, " has no whole trusted.lma")});
  }
}

}  // namespace

void judgeIndex(const Dossier& dossier, const Background& background, Findings& findings) {
  if (background.scope.scrub || background.scope.names) judgeLma(dossier, background, findings);
  if (!background.scope.scrub) return;
  if (dossier.subject.isObject()) return judgeObjectIndex(dossier, background, findings);
  std::set<uint32_t> mdts;
  for (const auto& inode : dossier.inodes) mdts.insert(inode.target);
  for (const auto& record : dossier.records) mdts.insert(record.target);
  for (const uint32_t mdt : mdts) judgeFileIndex(dossier, mdt, background, findings);
}

}  // namespace inoq::verify
