#pragma once

#include "plan/interpreter.h"

namespace inoq {

std::unique_ptr<SharedAction> makeDelete(Session& session, uint32_t index);

}  // namespace inoq
