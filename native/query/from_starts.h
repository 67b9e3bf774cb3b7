// Runs the plan as find(1) would from the starting points: once for each name, and each point that holds it.
#pragma once

#include "plan/interpreter.h"
#include "query/device_source.h"

namespace inoq {

// For the open record, from instruction `start`.
Interpreter::Outcome runFromStarts(Interpreter& interpreter, DeviceSource& source, Record& record,
                                   uint32_t start);

// Runs it on the places where other file systems are mounted below them. As in find -xdev, each of those is
// listed with what the top of the other file system says of itself. Without `enclosures`, it is unknown what
// they lie in.
void runOnMountPoints(Interpreter& interpreter, const Mount& mount, Enclosures* enclosures,
                      EnclosureScratch* scratch);

}  // namespace inoq
