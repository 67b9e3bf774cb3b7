// The calling host's part in the exchange. It reads no device, only what the servers have sent so far.
#pragma once

#include "base/memory_budget.h"
#include "plan/interpreter.h"
#include "query/mode.h"

namespace inoq {

// Mode::kRoute sends each request to the share that holds its FID. Mode::kDeliver gives each share the
// directories that it has asked for, with all their ancestors, which may come from any number of shares.
// Throws Failure.
void runRouter(const Session& session, MemoryBudget& memory, Mode mode);

}  // namespace inoq
