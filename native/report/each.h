#pragma once

#include <cstdint>
#include <memory>

#include "plan/interpreter.h"

namespace inoq::report {

// The -fprintf-each at this instruction. `printer` writes its format to the buffer of output 0.
std::unique_ptr<SharedAction> makeEach(Session& session, uint32_t instruction,
                                       std::unique_ptr<SharedAction> printer);

}  // namespace inoq::report
