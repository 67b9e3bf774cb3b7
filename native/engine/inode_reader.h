// One job's share of an inode table.
#pragma once

#include <span>
#include <vector>

#include "engine/inode_jobs.h"

namespace inoq {

class InodeReader {
 public:
  // `areMarkedUsed`: a bitmap says so. Otherwise most of the inodes may be blank.
  InodeReader(const Target& target, bool areMarkedUsed)
      : volume_(target.volume()), read_(volume_.device()), areMarkedUsed_(areMarkedUsed) {}

  // Takes as many of the sorted numbers as one BulkRead can hold, and returns how many. They must outlive it.
  size_t choose(std::span<const uint32_t> numbers);
  BulkRead& read() { return read_; }

  // Once the reads have ended.
  void deliver(EngineThread& thread, InodeConsumer& consumer);

 private:
  using Numbers = std::span<const uint32_t>;

  ByteRange rangeOf(Numbers run) const;
  void deliverRun(EngineThread& thread, Numbers run, Bytes table, InodeConsumer& consumer) const;
  void salvage(EngineThread& thread, Numbers run, const Damage& damage, InodeConsumer& consumer) const;
  void readAgain(EngineThread& thread, uint32_t number, InodeConsumer& consumer) const;

  const ext4::Volume& volume_;
  BulkRead read_;
  const bool areMarkedUsed_;
  std::vector<Numbers> runs_;  // one for each range
};

}  // namespace inoq
