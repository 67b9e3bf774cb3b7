// What /proc tells about a command and its descendants.
#pragma once

#include <sys/types.h>

#include <vector>

namespace inoq {

// Those entries of a directory whose names are numbers.
std::vector<int> numberedEntries(const char* directory);

// Ends a child that has not been reaped, its descendants and the process group that it leads: with SIGTERM,
// and soon afterwards with SIGKILL. Returns within half a second.
void endFamily(pid_t child);

}  // namespace inoq
