#include "output/batch.h"

namespace inoq {

std::unique_ptr<SharedAction> makeBatch(Session& /*session*/, uint32_t /*index*/) {
  throw Failure("usage", "this action is not available yet");
}

}  // namespace inoq
