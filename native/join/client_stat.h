// What a client's stat would say, where that is more than the inode's own values.
#pragma once

#include "join/joins.h"
#include "record/record.h"

namespace inoq {

// The inode's own values.
Status ownStatus(const Record& record);

// Those that have a say in the size and the times of a file on an MDT.
void forEachObjectInUse(Record& record, FunctionRef<void(const lustre::Object&)> visit);

// While an object has not been heard of, the times are unknown, and the values are lower bounds.
Fact<Status> mergedStatus(const Joins& joins, Record& record);
Space mergedSpace(const Joins& joins, const ext4::Superblock& super, Record& record);

// All the shards of a striped directory; absent for anything else.
Fact<std::span<const Shard>> shardsOf(const Joins& joins, Record& record);

}  // namespace inoq
