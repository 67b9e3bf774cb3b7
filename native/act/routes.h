// Which instructions of a program a file can get to.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <set>

#include "base/function_ref.h"
#include "plan/tests.h"

namespace inoq {

inline bool isMountAction(Op op) { return op == Op::kExec || op == Op::kExecBatch || op == Op::kDelete; }

// Whether some route from `start` comes to a goal. `truthAt` may rule out one branch of an instruction.
inline bool canReach(const Program& program, uint32_t start, FunctionRef<bool(const Instruction&)> isGoal,
                     FunctionRef<Truth(uint32_t)> truthAt) {
  std::set<uint32_t> ahead{start};
  for (auto at = ahead.begin(); *at < program.size(); at = ahead.erase(at)) {
    const Instruction& instruction = program[*at];
    if (isGoal(instruction)) return true;
    const Truth truth = truthAt(*at);
    if (truth != Truth::kFalse) ahead.insert(instruction.yes);
    if (truth != Truth::kTrue) ahead.insert(instruction.no);
  }
  return false;
}

inline bool canReach(const Program& program, uint32_t start, std::initializer_list<Op> ops) {
  return canReach(
      program, start,
      [ops](const Instruction& at) { return std::ranges::find(ops, at.operation.op) != ops.end(); },
      [](uint32_t) { return Truth::kUnknown; });
}

}  // namespace inoq
