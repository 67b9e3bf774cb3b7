// What one target knows that another needs. The survey fills it; afterwards it is only read.
#pragma once

#include "base/memory_budget.h"
#include "join/objects.h"
#include "join/owners.h"
#include "join/shards.h"
#include "target/file_system.h"

namespace inoq {

struct Joins {
  Joins(const FileSystem& joined, MemoryBudget& memory)
      : system(joined), objects(memory.tables(), expectedObjects(joined)) {}

  const FileSystem& system;
  ShardIndex shards;
  ObjectIndex objects;
  OwnerIndex owners;

 private:
  static uint64_t expectedObjects(const FileSystem& joined) {
    uint64_t count = 0;
    for (const auto& target : joined.targets())
      count += target->origin().isOst() ? target->expectedInodes() : 0;
    return count;
  }
};

}  // namespace inoq
