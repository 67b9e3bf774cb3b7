// Reads inodes in bulk, verifies them, and hands them to a consumer.
#pragma once

#include <memory>
#include <span>

#include "engine/engine.h"
#include "target/target.h"

namespace inoq {

// All threads call it at once. A slice is up to a megabyte of table: one thread takes it from start to end,
// but slices come in any order.
class InodeConsumer {
 public:
  virtual ~InodeConsumer() = default;
  // Up to ext4::kChecksumBatch inodes that are in use, in order. Damaged ones have been reported and left
  // out. Their bytes last only for the call.
  virtual void take(EngineThread& thread, std::span<const ext4::Inode> inodes) = 0;
  virtual void endSlice(EngineThread& thread) = 0;
  // Some inodes that may be in use have been left out.
  virtual void noteLoss() {}
};

// Over all inodes in use. Unused groups and the tails of tables are not read.
void sweepTable(Engine& engine, const Target& target, InodeConsumer& consumer);

// Over the members of a set, which are taken out of it.
void sweepMembers(Engine& engine, const Target& target, ext4::InodeSet& members, InodeConsumer& consumer);

// For a job that has learnt of inodes to read. `numbers` is sorted. The new jobs keep the consumer alive.
void addInodeJobs(Engine& engine, const Target& target, std::span<const uint32_t> numbers,
                  const std::shared_ptr<InodeConsumer>& consumer);

}  // namespace inoq
