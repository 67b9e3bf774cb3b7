// Asks the mount whether a candidate is the same file, with the same names, and still passes the tests.
#pragma once

#include <map>
#include <mutex>
#include <set>
#include <variant>

#include "act/candidate.h"
#include "act/live_markers.h"
#include "act/own_changes.h"
#include "act/pretended_removals.h"
#include "act/tested_values.h"
#include "mount/tree_walker.h"
#include "record/snapshot.h"

namespace inoq {

// What one thread needs for checking.
struct RecheckScratch {
  TreeWalker walker;
  TestScratch tests;
  Snapshot snapshot;
  Record record;
};

struct Confirmed {
  LiveFile file;         // at the first path
  uint64_t links = 0;    // in a dry run, less those that would have gone
  bool hasSize = false;  // in its status
};

// For one -exec or -delete. Shared between threads.
class Recheck {
 public:
  Recheck(const Session& session, uint32_t index, OwnChanges& ownChanges, PretendedRemovals& pretended);

  using Result = std::variant<Confirmed, Obstacle>;
  // A file is confirmed for only one of its OST objects.
  Result confirm(RecheckScratch& scratch, const Candidate& candidate);
  // For a candidate that has been confirmed, but has had to wait.
  Result confirmAgain(RecheckScratch& scratch, const Candidate& candidate) const;

 private:
  Result check(RecheckScratch& scratch, const Candidate& candidate, bool& hasOtherObjects) const;
  Result guardedCheck(RecheckScratch& scratch, const Candidate& candidate, bool& hasOtherObjects) const;
  struct statx statusToTest(const LiveFile& file, const TestedValues& tested) const;
  bool passes(RecheckScratch& scratch, const Candidate& candidate, uint32_t start) const;

  const Session& session_;
  const uint32_t index_;
  const bool deletes_;
  OwnChanges& ownChanges_;
  PretendedRemovals& pretended_;
  mutable LiveMarkers markers_;
  // By the instruction that the tests start at: the first, or one that follows an action.
  std::map<uint32_t, TestedValues> testedFrom_;

  std::mutex mutex_;
  // Files that were confirmed for one of their several OST objects, with the path.
  std::set<std::pair<lustre::Fid, std::string>> owners_;
};

}  // namespace inoq
