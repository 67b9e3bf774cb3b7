#pragma once

#include "plan/interpreter.h"

namespace inoq {

// The -exec or -delete at this instruction.
std::unique_ptr<SharedAction> makeChange(Session& session, uint32_t index);

}  // namespace inoq
