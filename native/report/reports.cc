#include "report/reports.h"

#include "report/report.h"

namespace inoq {

std::unique_ptr<SharedAction> makeReport(Session& session, uint32_t index) {
  const Operation& operation = session.program[index].operation;
  switch (operation.op) {
    case Op::kCount: return report::makeCount(session, operation);
    case Op::kSummarize: return report::makeSummarize(session, operation);
    case Op::kTop: return report::makeTop(session, operation);
    case Op::kSubtrees: return report::makeSubtrees(session, operation);
    case Op::kOldest: return report::makeOldest(session, operation);
    default: return report::makeNcdu(session, operation);
  }
}

}  // namespace inoq
