// The order in which directories are removed, once their files are gone.
#pragma once

#include <vector>

#include "act/removal_queue.h"

namespace inoq {

// Each directory comes after all that lie below it.
struct DirectoryOrder {
  std::vector<Removal> first;          // one after another
  std::vector<RemovalBatch> together;  // each in its order, but all at the same time
  std::vector<Removal> last;           // one after another
};

// Unless `mayOverlap`, all come first.
DirectoryOrder orderDirectories(std::vector<Removal> directories, bool mayOverlap);

}  // namespace inoq
