#pragma once

#include "plan/interpreter.h"

namespace inoq {

// Hands files to the library, for the emit at this instruction.
std::unique_ptr<SharedAction> makeBatch(Session& session, uint32_t index);

}  // namespace inoq
