#pragma once

#include <cstdint>

namespace inoq {

// As ScanMode in runtime/addon/types.ts, which describes each.
enum class Mode : uint8_t { kScan, kRelay, kReplay, kWanted, kExport, kRehearse, kObjects, kRoute, kDeliver };

}  // namespace inoq
