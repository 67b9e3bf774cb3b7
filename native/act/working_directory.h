// Where -execdir runs a command, and what it calls the file there.
#pragma once

#include <memory>
#include <string>

#include "act/candidate.h"
#include "mount/tree_walker.h"

namespace inoq {

struct WorkingDirectory {
  std::shared_ptr<const HeldDirectory> held;  // null if it is gone
  std::string name;
};

// Throws std::system_error.
WorkingDirectory workingDirectoryOf(const Candidate& candidate, TreeWalker& walker);

// With a relative directory in PATH, whoever owns a file could choose the command. Throws Failure.
void requireAbsoluteSearchPath();

}  // namespace inoq
