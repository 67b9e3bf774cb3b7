// A jbd2 journal: where its blocks are, and what its superblock says. Its numbers are big-endian.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "ext4/superblock.h"
#include "io/device.h"

namespace inoq::ext4 {

class Volume;

inline constexpr uint32_t kJournalMagic = 0xc03b3998;

// Every field has been checked to be possible. Places count the journal's own blocks.
struct JournalHeader {
  // The log is a ring, from `first` to before `end`.
  uint32_t first = 0;
  uint32_t end = 0;
  // The place and number of the oldest transaction. The place is 0 if there is none.
  uint32_t start = 0;
  uint32_t sequence = 0;
  // Version 1 covers whole transactions; 2 and 3 cover each block. 0 is none.
  int checksumVersion = 0;
  uint32_t checksumSeed = 0;
  bool is64Bit = false;
  // A commit block may reach the disk before the rest of its transaction.
  bool commitsEarly = false;
  // They lie after the ring.
  bool hasFastCommits = false;
  bool wasAborted = false;
};

class Journal {
 public:
  // `external` names the candidates for a journal on another device. Throws Damage, or Failure for a
  // candidate that is no journal.
  Journal(const Volume& volume, std::span<const std::string> external);

  const JournalHeader& header() const { return header_; }
  uint32_t blockSize() const { return blockSize_; }
  // It has no overlay, even where it is the file system's own.
  Device& device() const { return *device_; }

  // Neighbouring blocks of the device.
  struct Run {
    uint64_t place;
    uint64_t block;
    uint64_t length;
  };
  // The run that starts at `place`. These throw Damage.
  Run runAt(uint32_t place) const;
  Bytes read(uint32_t place, ReadBuffer& buffer) const;

  // Notes the block that the next commit would write.
  void watch(uint32_t place, Bytes block) { watched_.push_back({place, std::string(block.text())}); }
  // Whether someone has written to it since it was opened.
  bool hasChanged() const;

 private:
  void mapInode(const Volume& volume);

  uint32_t blockSize_;
  std::unique_ptr<Device> device_;
  std::vector<Run> runs_;
  JournalHeader header_;
  std::vector<std::pair<uint32_t, std::string>> watched_;
};

// Throws Failure unless each is an external journal, and no two are the same.
void checkExternalJournals(std::span<const std::string> paths, IoGate& gate);

}  // namespace inoq::ext4
