#pragma once

#include <span>

#include "plan/program.h"

namespace inoq {

// Whether an instruction's operands have the shape that its evaluator takes for granted.
bool isValid(const Operation& operation, size_t outputCount);

// The tests for -prune follow those for the files, and end in it. Only `pruned` tests lead there, and all to
// the same place.
bool isValidPruning(std::span<const Instruction> instructions);

}  // namespace inoq
