#pragma once

#include <cstdint>

namespace inoq {

enum class Truth : uint8_t { kFalse, kTrue, kUnknown };

inline Truth either(Truth a, Truth b) { return a == Truth::kTrue || b == Truth::kFalse ? a : b; }

}  // namespace inoq
