// Names from directories: all of them on plain ext, and on an MDT those that link xattrs do not give.
#pragma once

#include "scan/crew.h"
#include "scan/directory_reader.h"
#include "scan/name_batch.h"

namespace inoq {

// Searches the directories of one target, whose blocks have been noted.
class NameSearch {
 public:
  NameSearch(Crew& crew, FileSystem& system, Target& target);

  // Names the directories in the map, and gathers the names of the files in any target's `wantsAllNames`.
  void gather();
  // Runs the plan on the files in `wantsName` as their names turn up, and takes them out of it.
  void evaluateNamed();

 private:
  struct Findings;

  void forEachPiece(FunctionRef<bool(size_t)> needsReading, FunctionRef<void(Worker&, size_t)> handle);
  void gatherFrom(Worker& worker, size_t piece);
  void keep(const Findings& findings);
  NameBatch pickFrom(Worker& worker, size_t piece);
  void evaluate(Worker& worker, NameBatch& batch);

  Crew& crew_;
  FileSystem& system_;
  Target& target_;
  std::vector<DirectoryPiece> pieces_;
  // Whether a name is worth testing before its inode is read.
  bool filtersByName_ = false;
  // What `gather` met for `evaluateNamed`, so that a piece need not be read twice, while the budget lasts.
  std::vector<std::optional<NameBatch>> saved_;
  std::atomic<int64_t> savingBudget_{int64_t{4} << 20};
};

}  // namespace inoq
