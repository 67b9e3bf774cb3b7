// The top of another file system that is mounted below a starting point.
#pragma once

#include <string>

#include "record/snapshot.h"

namespace inoq {

// `point` is one of `start.covered`, to which the facts refer. Throws std::system_error.
void describeMountPoint(const Mount& mount, const StartingPoint& start, const std::string& point,
                        Snapshot::Facts& facts);

}  // namespace inoq
