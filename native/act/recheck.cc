#include "act/recheck.h"

#include <algorithm>
#include <ctime>

#include "act/live_facts.h"
#include "base/assert.h"
#include "mount/paths.h"

namespace inoq {
namespace {

using Kind = Obstacle::Kind;

// An object goes on naming its owner after the file has been migrated off it.
bool isInOwnersLayout(Record& record) {
  const lustre::Fid self = record.selfFid().value;
  for (const lustre::Component& component : record.layout()->components()) {
    for (size_t stripe = 0; stripe < component.objectCount(); ++stripe) {
      const lustre::Object object = component.object(stripe);
      if (object.fid == self && object.ost == record.origin().identity.index) return true;
    }
  }
  return false;
}

bool hasOneObject(Record& record) {
  const auto components = record.layout()->components();
  return components.size() == 1 && components[0].objectCount() == 1;
}

// Why a path does not lead to the file.
Obstacle explainMiss(const Candidate& candidate, const std::string& path, const TreeWalker::Found& found) {
  if (found.isCovered) return {.kind = Kind::kUndecided, .cause = cause::kMount};
  if (!candidate.id.isLustre) return {Kind::kChanged};
  // After a rename or a removal, Lustre would no longer give that path.
  const std::vector<std::string> recorded = askPaths(candidate.tree->root(), candidate.id.fid).paths;
  return {std::ranges::find(recorded, path) != recorded.end() ? Kind::kStaleLink : Kind::kChanged};
}

std::optional<Obstacle> checkOtherNames(RecheckScratch& scratch, const Candidate& candidate, uint64_t links) {
  Record& record = scratch.record;
  const uint64_t expected = !record.origin().isOst()            ? record.inode().linkCount()
                            : isBareFidPath(candidate.paths[0]) ? links
                                                                : record.paths().size();
  for (const std::string& path : std::span(candidate.paths).subspan(1)) {
    const TreeWalker::Found found = scratch.walker.find(*candidate.tree, path, candidate.id);
    if (!found.file) return explainMiss(candidate, path, found);
  }
  return links == expected ? std::nullopt : std::optional(Obstacle{Kind::kChanged});
}

Obstacle explainFailedTests(const Record& record) {
  if ((record.causes & cause::kAccount) == 0) return {Kind::kChanged};
  return {.kind = Kind::kUndecided, .cause = cause::kAccount};
}

}  // namespace

Recheck::Recheck(const Session& session, uint32_t index, OwnChanges& ownChanges, PretendedRemovals& pretended)
    : session_(session),
      index_(index),
      deletes_(session.program[index].operation.op == Op::kDelete),
      ownChanges_(ownChanges),
      pretended_(pretended),
      markers_(session) {
  const Program& program = session.program;
  testedFrom_[0] = TestedValues::of(program, 0, index);
  for (uint32_t earlier = 0; earlier < index; ++earlier) {
    if (!program[earlier].isAction) continue;
    for (const uint32_t start : {program[earlier].yes, program[earlier].no}) {
      if (start <= index && !testedFrom_.contains(start))
        testedFrom_[start] = TestedValues::of(program, start, index);
    }
  }
}

// As in find, our own removals count for the other names of a file, but not for a directory.
struct statx Recheck::statusToTest(const LiveFile& file, const TestedValues& tested) const {
  struct statx status = file.status();
  if (!tested.any(attr::kTimes | attr::kNlink)) return status;
  if (file.isDirectory()) {
    ownChanges_.undo(file, status);
  } else if (session_.settings.dryRun && session_.settings.eachLink && status.stx_nlink > 1) {
    const uint64_t gone = pretended_.of(keyOf(statusOf(file.self())));
    status.stx_nlink -= static_cast<uint32_t>(std::min<uint64_t>(gone, status.stx_nlink));
    if (gone > 0) status.stx_ctime.tv_sec = std::time(nullptr);
  }
  return status;
}

// The file as a whole, and the one name for which it was selected.
bool Recheck::passes(RecheckScratch& scratch, const Candidate& candidate, uint32_t start) const {
  Record& record = scratch.record;
  scratch.snapshot.open(record);
  const auto leadsHere = [&] {
    return leadsTo(session_, scratch.tests, record, start, index_, candidate.results);
  };
  if (!leadsHere()) return false;
  if (scratch.snapshot.facts.links.size() < 2) return true;
  INOQ_ASSERT(candidate.link < scratch.snapshot.facts.links.size());
  record.selectLink(candidate.link);
  return leadsHere();
}

Recheck::Result Recheck::check(RecheckScratch& scratch, const Candidate& candidate,
                               bool& hasOtherObjects) const {
  Snapshot::Facts& facts = scratch.snapshot.facts;
  Record& record = scratch.record;
  scratch.snapshot.load(candidate.snapshot, candidate.tree->mount());
  scratch.snapshot.open(record);

  // A command may well change what was tested before it, so those tests are settled. But not for the removal
  // of a file, since the change may be somebody else's.
  uint32_t settled = 0;
  if (!candidate.results.empty()) {
    const auto [index, result] = candidate.results.back();
    settled = result ? session_.program[index].yes : session_.program[index].no;
  }
  const bool retestsAll = settled != 0 && deletes_ && !candidate.isDirectory;
  const TestedValues& tested = testedFrom_.at(retestsAll ? 0 : settled);

  const unsigned fields = LiveFacts::statusFields(facts, tested) | (candidate.id.isLustre ? 0 : STATX_SIZE);
  TreeWalker::Found found = scratch.walker.find(*candidate.tree, candidate.paths[0], candidate.id, fields);
  if (!found.file) return explainMiss(candidate, candidate.paths[0], found);
  const struct statx status = statusToTest(*found.file, tested);
  if (((status.stx_mode ^ record.inode().mode()) & S_IFMT) != 0) return Obstacle{Kind::kChanged};

  // A name that the scan has not seen was never judged.
  if (!candidate.isDirectory && !session_.settings.eachLink &&
      (deletes_ || tested.any(attr::kName | attr::kPath))) {
    if (auto obstacle = checkOtherNames(scratch, candidate, status.stx_nlink)) return std::move(*obstacle);
  }

  const Time scannedAtime = facts.status->atime;
  const LiveFacts live(facts, *found.file, status, tested);
  if (session_.settings.dryRun && candidate.isDirectory && tested.any(attr::kEntries) &&
      facts.isEmptyDirectory.known)
    facts.isEmptyDirectory.value = pretended_.leaveEmpty(*found.file);
  if (tested.any(attr::kEnclosure)) markers_.refresh(facts, *candidate.tree, candidate.isDirectory);
  if (facts.origin.isOst()) {
    scratch.snapshot.open(record);
    if (!isInOwnersLayout(record)) return Obstacle{Kind::kChanged};
    hasOtherObjects = !hasOneObject(record);
  }
  if (!passes(scratch, candidate, settled)) return explainFailedTests(record);
  if (retestsAll) {
    // A command that archives a file has to read it.
    facts.status.value.atime = scannedAtime;
    if (!passes(scratch, candidate, 0)) return explainFailedTests(record);
  }
  markers_.noteChange(facts, *candidate.tree);
  return Confirmed{std::move(*found.file), status.stx_nlink, (fields & STATX_SIZE) != 0};
}

Recheck::Result Recheck::guardedCheck(RecheckScratch& scratch, const Candidate& candidate,
                                      bool& hasOtherObjects) const {
  INOQ_ASSERT(candidate.tree != nullptr && !candidate.paths.empty());
  try {
    return check(scratch, candidate, hasOtherObjects);
  } catch (const std::system_error& error) {
    return Obstacle{.kind = Kind::kUnchecked, .reason = error.what()};
  } catch (const HiddenValue& hidden) {
    return Obstacle{.kind = Kind::kUnchecked, .reason = hidden.what()};
  }
}

Recheck::Result Recheck::confirmAgain(RecheckScratch& scratch, const Candidate& candidate) const {
  bool hasOtherObjects = false;
  return guardedCheck(scratch, candidate, hasOtherObjects);
}

Recheck::Result Recheck::confirm(RecheckScratch& scratch, const Candidate& candidate) {
  bool hasOtherObjects = false;
  Result result = guardedCheck(scratch, candidate, hasOtherObjects);
  if (!scratch.snapshot.facts.origin.isOst()) return result;
  const std::pair owner(candidate.id.fid, session_.settings.eachLink ? candidate.paths[0] : "");
  const std::lock_guard lock(mutex_);
  if (owners_.contains(owner)) return Obstacle{Kind::kDropped};
  if (std::holds_alternative<Confirmed>(result) && hasOtherObjects) owners_.insert(owner);
  return result;
}

}  // namespace inoq
