// What one target knows that another needs. The survey fills it; afterwards it is only read.
#pragma once

#include <mutex>
#include <unordered_set>

#include "base/memory_budget.h"
#include "join/mail.h"
#include "join/objects.h"
#include "join/owners.h"
#include "join/shards.h"
#include "target/file_system.h"

namespace inoq {

struct Joins {
  Joins(const FileSystem& joined, MemoryBudget& memory, Control& control, const Peers& others,
        bool isRehearsal)
      : system(joined),
        peers(others),
        unanswered(!others.joins ? 0
                   : isRehearsal ? cause::kUnasked
                                 : cause::kObject),
        objects(memory.tables(), others.exist ? 0 : expectedObjects(joined)),
        outbox(control) {}

  // Whether sizes and times come from OSTs, here or on other servers.
  bool hasObjects() const { return system.ostCount() > 0 || peers.joins; }
  // For an object that is not in the index: why it may exist all the same.
  Cause doubtAbout(lustre::Fid object) const {
    return unanswered == 0 || !object.isSet() || lostObjects.contains(object) ? 0 : unanswered;
  }

  const FileSystem& system;
  const Peers peers;
  const Cause unanswered;
  ShardIndex shards;
  ObjectIndex objects;
  // Those that their OSTs, on other servers, do not have.
  std::unordered_set<lustre::Fid, lustre::FidHash> lostObjects;
  OwnerIndex owners;
  Outbox outbox;
  std::mutex outboxMutex;  // while threads run

 private:
  static uint64_t expectedObjects(const FileSystem& joined) {
    uint64_t count = 0;
    for (const auto& target : joined.targets())
      count += target->origin().isOst() ? target->expectedInodes() : 0;
    return count;
  }
};

}  // namespace inoq
