// What only a mounted file system can tell: where a symbolic link leads, and what this process may do.
#pragma once

#include "record/record.h"

namespace inoq {

// For one of the record's paths: the `st_mode >> 12` of what it leads to. It is absent, with the errno in
// `error`, for a link that leads nowhere.
Fact<uint64_t> followedType(Record& record, const Path& path, int& error);

// Whether access(2) grants `mode` through any of its paths.
Fact<bool> grantsAccess(Record& record, int mode);

}  // namespace inoq
