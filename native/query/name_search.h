// Names from directories: all of them on plain ext, and on an MDT those that link xattrs do not give.
#pragma once

#include <optional>
#include <vector>

#include "engine/directory_jobs.h"
#include "query/evaluator.h"
#include "query/indexer.h"
#include "query/name_batch.h"

namespace inoq {

// Searches the directories of one target.
class NameSearch {
 public:
  // A sweep has filled the index.
  NameSearch(const QueryContext& query, SearchIndex& index);

  // Names the directories in the map, and gathers the names of the files of which any target wants them all.
  void gather();

  // Runs the plan on the files that wait for their one name, as the names turn up.
  void evaluateNamed(Backlog& backlog);

 private:
  struct Findings;

  void gatherFrom(Worker& worker, size_t piece, PieceReader read);
  void keep(const Findings& findings);
  NameBatch pickFrom(Worker& worker, size_t piece, PieceReader read);
  void evaluate(NameBatch batch, Backlog& backlog);

  const QueryContext& query_;
  SearchIndex& index_;
  const Target& target_;
  SoughtNames& sought_;
  const DirectorySweep sweep_;
  // Whether a name is worth testing before its inode is read.
  bool filtersByName_ = false;
  // What `gather` met for `evaluateNamed`, so that a piece need not be read twice, while the budget lasts.
  std::vector<std::optional<NameBatch>> saved_;
  std::atomic<int64_t> savingBudget_;
};

// Runs the plan on the files that still wait for their one name, which no directory has given.
void evaluateNameless(const QueryContext& query, const Target& target, Backlog& backlog);

}  // namespace inoq
