// The tests that ask what a file lies in: -under, -under-marker, and whether -prune has cut it off. Each is
// decided once for a directory, on the sealed map. query/enclosure_pass.h reads what the map does not hold.
#pragma once

#include <deque>
#include <map>
#include <optional>
#include <span>
#include <vector>

#include "plan/interpreter.h"
#include "record/snapshot.h"
#include "subtree/directory_marks.h"
#include "subtree/places.h"

namespace inoq {

// What one thread needs to ask.
struct EnclosureScratch {
  explicit EnclosureScratch(Prefixes& own) : prefixes(own) {}

  Prefixes& prefixes;
  TestScratch tests;
  // A directory of which only the name and the path are known.
  Snapshot named;
  Record record;
  std::string path, outline;
  // Whether what is in a directory is pruned, as seen from a starting point.
  std::map<std::pair<const StartingPoint*, DirectoryId>, Mark> cutOff;
};

// For one file system. Threads share it.
class Enclosures {
 public:
  // Throws Failure.
  Enclosures(const Session& session, Names& names, Allowance& allowance);

  // The columns of the marks: first these, and then the instructions that need a directory's inode.
  std::span<const std::string_view> markers() const { return markers_; }
  std::span<const uint32_t> inodeTests() const { return inodeTests_; }
  bool hasMarks() const { return !markers_.empty() || !inodeTests_.empty(); }
  DirectoryMarks& marks() { return *marks_; }
  // Null without -under and -under-from.
  Places* places() { return places_ ? &*places_ : nullptr; }

  // Between passes, once the marks and the places are closed.
  void start();
  bool isReady() const { return isReady_; }

  // `slot` is the test's position in Tests::enclosureTests. `self` is set if the file is a directory.
  Fact<bool> holds(size_t slot, const Link& link, lustre::Fid self, EnclosureScratch& scratch);
  // The same for a file whose parent is not known: the root, which is ".", or one that only the mount can
  // name.
  Fact<bool> holds(size_t slot, std::string_view path, lustre::Fid self, EnclosureScratch& scratch);
  // For a record that has a starting point, `isCutOff` takes the place of the test for -prune.
  bool isForPruning(size_t slot) const { return testIn(slot).op == Op::kPruned; }
  Fact<bool> isCutOff(Record& record, const Link& link, EnclosureScratch& scratch);

 private:
  struct MarkerRule;
  struct PruneRule;

  const Operation& testIn(size_t slot) const {
    return session_.program[session_.tests.enclosureTests()[slot]].operation;
  }
  Mark ownMarker(size_t column, lustre::Fid self) const;
  Fact<bool> holds(size_t slot, const Descent& directory, EnclosureScratch& scratch);
  Mark isPruned(const Descent& directory, EnclosureScratch& scratch, const StartingPoint* start = nullptr);
  void openNamed(const Descent& directory, EnclosureScratch& scratch, const StartingPoint* start) const;

  const Session& session_;
  Names& names_;
  Allowance& allowance_;
  std::vector<size_t> columnOfSlot_;  // among the markers, or among the tests of the places
  std::vector<std::string_view> markers_;
  std::vector<uint32_t> inodeTests_;
  const Operation* pruned_ = nullptr;
  bool prunesByPath_ = false;
  std::optional<DirectoryMarks> marks_;
  std::optional<Places> places_;
  // Whether what is in a directory is under the marker, or pruned.
  std::deque<Inherited<Mark>> underMarker_;
  std::optional<Inherited<Mark>> underPrune_;
  bool isReady_ = false;
};

}  // namespace inoq
