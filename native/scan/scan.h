// The entry points of the executor. Nothing here or below knows of Node.
//
//   base/    bytes, errors, JSON, and what the threads share
//   io/      the one layer that reads devices, and the one that writes output
//   ext4/    the on-disk format
//   lustre/  FIDs, xattr decoders, and telling targets apart
//   record/  one file as a plan sees it
//   plan/    the program: validator, tests and interpreter
//   output/  the printing actions;  report/  the reports;  act/  -exec and -delete;  mount/  the client's
//   side scan/    threads and passes, names and paths, joins between targets
#pragma once

#include <string>

#include "base/control.h"
#include "scan/request.h"

namespace inoq {

// Runs to the end, and returns a NativeSummary as JSON. Does not throw.
std::string runScan(const Request& request, Control& control);

// Returns a DeviceInfo as JSON. Throws Failure.
std::string describeDevice(const std::string& path);

}  // namespace inoq
