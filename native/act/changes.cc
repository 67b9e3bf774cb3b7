#include "act/changes.h"

#include "act/delete.h"
#include "act/exec.h"

namespace inoq {

std::unique_ptr<SharedAction> makeChange(Session& session, uint32_t index) {
  return session.program[index].operation.op == Op::kDelete ? makeDelete(session, index)
                                                            : makeExec(session, index);
}

}  // namespace inoq
