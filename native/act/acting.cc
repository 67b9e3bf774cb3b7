#include "act/acting.h"

#include "act/delete.h"
#include "act/exec.h"
#include "act/mount_action.h"

namespace inoq {

std::unique_ptr<SharedAction> makeMountAction(Session& session, uint32_t index) {
  return session.program[index].operation.op == Op::kDelete ? makeDelete(session, index)
                                                            : makeExec(session, index);
}

OwnChanges* ownChangesOf(const Session& session) {
  for (uint32_t index = 0; index < session.actions.size(); ++index) {
    if (session.program[index].operation.op == Op::kDelete) {
      return &static_cast<MountAction&>(*session.actions[index]).state().ownChanges;
    }
  }
  return nullptr;
}

}  // namespace inoq
