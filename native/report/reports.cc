#include "report/reports.h"

namespace inoq {

std::unique_ptr<SharedAction> makeReport(Session& /*session*/, uint32_t /*index*/) {
  throw Failure("usage", "this action is not available yet");
}

}  // namespace inoq
