// A pass over an inode table, shared among the threads in slices.
#pragma once

#include "scan/crew.h"

namespace inoq {

// Handles one slice: the sorted numbers of the inodes to read.
using SliceHandler = FunctionRef<void(Worker&, std::span<const uint32_t>)>;

// Over the inodes that are in use. Unused groups and the tails of tables are not read.
void passOverTable(Crew& crew, Target& target, SliceHandler handle);

// Over the members of a set, which are taken out of it.
void passOverMembers(Crew& crew, Target& target, ext4::InodeSet& members, SliceHandler handle);

}  // namespace inoq
