#pragma once

#include "plan/interpreter.h"

namespace inoq {

// For `;` and for `+`.
std::unique_ptr<SharedAction> makeExec(Session& session, uint32_t index);

}  // namespace inoq
