// The actions that write a record for each file.
#pragma once

#include "plan/action.h"
#include "plan/program.h"

namespace inoq {

// -print, -printf, -ls and their kin.
std::unique_ptr<SharedAction> makePrint(const Operation& operation);
std::unique_ptr<SharedAction> makeJson(const Operation& operation);
std::unique_ptr<SharedAction> makeCsv(const Operation& operation);
// -fparquet.
std::unique_ptr<SharedAction> makeRows(const Operation& operation);

}  // namespace inoq
