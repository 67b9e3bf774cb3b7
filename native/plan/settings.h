#pragma once

#include "base/bytes.h"

namespace inoq {

// The parts of a NativeRequest that bear on what a plan means.
struct Settings {
  Int128 now = 0;  // nanoseconds since the epoch
  Int128 endOfDay = 0;
  bool eachLink = false;
  bool allInodes = false;
  bool dryRun = false;
  bool stats = false;
  // The order of lists: by path, or by atime.
  bool sorted = false;
  bool oldestFirst = false;
  bool hasMemoryLimit = false;
  bool asksForAccounts = false;
  bool countsRecords = false;

  bool ordersLists() const { return sorted || oldestFirst; }
};

}  // namespace inoq
