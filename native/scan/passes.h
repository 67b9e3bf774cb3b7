// The order of the passes over one file system.
//
// The survey reads each inode table once. It answers for every file that needs nothing from elsewhere, and
// notes what the others need. Then, only if files were put off: directories give the names that are missing,
// the map is linked, and those files are revisited.
#pragma once

#include "scan/crew.h"
#include "scan/file_system.h"

namespace inoq {

// Throws Stopped if the scan ends early.
void runPasses(Crew& crew, FileSystem& system, const Request& request);

}  // namespace inoq
