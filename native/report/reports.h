#pragma once

#include "plan/interpreter.h"

namespace inoq {

// The -count, -summarize, -top, -oldest-until or -fncdu at this instruction.
std::unique_ptr<SharedAction> makeReport(Session& session, uint32_t index);

}  // namespace inoq
