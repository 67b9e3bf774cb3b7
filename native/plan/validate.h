#pragma once

#include "plan/program.h"

namespace inoq {

// Whether an instruction's operands have the shape that its evaluator takes for granted.
bool isValid(const Operation& operation, size_t outputCount);

}  // namespace inoq
