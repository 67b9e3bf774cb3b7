// The order of the passes over one file system.
//
// The survey reads each inode table once. It answers for every file that needs nothing from elsewhere, and
// indexes what the others need. Then, only if files are waiting: directories give the names that are missing,
// the map is sealed, and those files get their turn.
#pragma once

#include "query/worker.h"

namespace inoq {

// Throws Stopped if the scan ends early.
void runPasses(const QueryContext& query, Mode mode);

}  // namespace inoq
