// What a client's stat would say, where that is more than the inode's own values.
#pragma once

#include "record/record.h"
#include "scan/file_system.h"

namespace inoq {

// The inode's own values.
Status ownStatus(const Record& record);

Fact<Status> mergedStatus(const FileSystem& system, Record& record);
Space mergedSpace(const FileSystem& system, const ext4::Superblock& super, Record& record);

// All the shards of a striped directory; absent for anything else.
Fact<std::span<const Shard>> shardsOf(const FileSystem& system, Record& record);

}  // namespace inoq
