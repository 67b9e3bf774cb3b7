#include "verify/directory_tree.h"

namespace inoq::verify {

void DirectoryTree::climb(FunctionRef<void(uint32_t)> visitInLoop,
                          FunctionRef<void(uint32_t, uint32_t)> visit) {
  unclimbed_.forEach([&](uint32_t start) {
    // It ends at a top, at what an earlier climb has passed, or on its own track.
    uint32_t end = start, length = 0;
    for (; unclimbed_.erase(end); ++length) end = above_[end];
    const uint32_t top = above_[end] != 0 ? above_[end] : end;
    bool isInLoop = false;
    for (uint32_t at = start; length > 0; --length) {
      isInLoop |= at == end;
      if (isInLoop) visitInLoop(at);
      visit(at, top);
      const uint32_t holder = above_[at];
      above_.set(at, top);
      at = holder;
    }
    return true;
  });
}

}  // namespace inoq::verify
