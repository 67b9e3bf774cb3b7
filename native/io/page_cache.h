// Keeps a busy server's page cache intact.
#pragma once

#include <cstdint>

#include "io/device.h"

namespace inoq {

// An eighth of the memory that this process could use without swapping, or of its control group's limit.
uint64_t defaultCacheBudget();

// If `bytesToRead` exceeds the cache budget, the scan leaves the cache as it found it. Nor does it cache the
// tables, unless they `mayBeReadAgain`: reading past the cache is much the faster.
CacheUse chooseCacheUse(const Device& device, uint64_t bytesToRead, bool mayBeReadAgain);

}  // namespace inoq
