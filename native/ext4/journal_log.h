// Reads a journal's transactions, by the rules of the kernel's recovery.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "ext4/journal.h"
#include "io/overlay.h"

namespace inoq::ext4 {

struct CommittedLog {
  uint32_t transactions = 0;
  // The newest copy of each block that is not revoked, by rising number.
  Overlay::Blocks blocks;
  // Each says what is missing from them. A transaction that the crash cut short is no problem.
  std::vector<std::string> problems;
};

// `deviceBlocks` is the size of the file system's device.
CommittedLog readCommittedLog(Journal& journal, uint64_t deviceBlocks, bool checksEveryBlock);

}  // namespace inoq::ext4
