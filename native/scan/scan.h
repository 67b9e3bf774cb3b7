// The entry points of the executor, the C++ half of inoq. Only addon.cc knows of Node.
//
// A scan gets a Request: a compiled program, and the devices to run it on. scan.cc opens the devices, builds
// the program's actions, and starts a Query on an Engine. Then:
//
//   1. The engine reads the inode tables once, a megabyte at a time, on several threads.
//   2. The query wraps each inode in a Record, and the plan's Interpreter tests it and runs its actions.
//   3. A file that needs what is not known yet, usually its path, waits in a Backlog. Meanwhile every
//   directory
//      is put on the DirectoryMap.
//   4. When the tables have been read, the waiting files get their turn.
//
// query/passes.cc holds that order, and is the best place to start reading.
//
// The folders follow, from the top down. Each includes only those below it, which .ci/check-includes
// enforces.
//
//   scan/     wires the rest together
//   query/    runs a find plan on the engine: its passes, and the files that wait between them
//   verify/   checks targets against each other on the engine, in place of a plan; verify.h is its map
//   engine/   threads, and the jobs that read inode tables, xattr blocks and directories for any consumer
//   act/      -exec and -delete
//   subtree/  -prune, -under and -under-marker: what a file lies in
//   output/   the printing actions
//   report/   -count, -summarize, -top and -fncdu
//   names/    names and paths: the directory map, and the names that only directories can give
//   join/     what one target knows about another's files: objects, owners, shards, and the mail between
//   servers plan/     the program: its validator, tests and interpreter target/   an open device and what it
//   is; the targets of one file system mount/    a file as a client mount shows it record/   one file as a
//   plan sees it lustre/   Lustre's formats: FIDs, layouts and other xattrs ext4/     ext4's formats: groups,
//   inodes, directories and xattrs io/       reading devices, writing output, and temporary files base/
//   bytes, errors, assertions, and the vocabulary that is generated from the compiler's
#pragma once

#include <string>

#include "base/control.h"
#include "scan/request.h"

namespace inoq {

// Runs to the end, and returns a NativeSummary as JSON. Does not throw.
std::string runScan(const Request& request, Control& control);

// Returns a DeviceInfo as JSON. Throws Failure.
std::string describeDevice(const std::string& path, const ext4::RecoveryOptions& options);

}  // namespace inoq
