// The passes over an inode table.
#pragma once

#include "query/evaluator.h"
#include "query/indexer.h"

namespace inoq {

// Reads every inode in use, and fills the chosen indexes. With a backlog it also runs the plan, and a file
// that needs what is not known yet waits there.
void survey(const QueryContext& query, Mode mode, const Target& target, const IndexChoice& indexes,
            Backlog* backlog);

// Runs the plan on the files in the backlog. A few may have to wait again.
void workOff(const QueryContext& query, Mode mode, const Target& target, Backlog& backlog);

}  // namespace inoq
