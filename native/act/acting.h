// All that the scan needs of -exec and -delete.
#pragma once

#include "act/own_changes.h"
#include "plan/interpreter.h"

namespace inoq {

// The -exec or -delete at this instruction.
std::unique_ptr<SharedAction> makeMountAction(Session& session, uint32_t index);

// Null unless the session has a -delete.
OwnChanges* ownChangesOf(const Session& session);

}  // namespace inoq
