#include "query/subtree_filter.h"

#include <array>

namespace inoq {

bool SubtreeFilter::isUseful(const Session& session) {
  for (uint32_t index = 0; index < session.program.size() && !session.settings.stats; ++index) {
    if (!session.program[index].isAction && (session.program[index].reads & attr::kPath) != 0) return true;
  }
  return false;
}

// The tests see other paths than the map has, so only the starting points themselves rule anything out.
Truth SubtreeFilter::startsMayMatter(std::string_view prefix) const {
  if (starts_->holdDirectory(prefix)) return Truth::kTrue;
  return starts_->lieBelow(prefix) ? Truth::kUnknown : Truth::kFalse;
}

uint8_t SubtreeFilter::judge(DirectoryId directory, Worker& worker) {
  // Ancestors beyond these are judged when their own files come.
  std::array<DirectoryId, 64> way{};
  size_t length = 0;
  uint8_t verdict = kUnjudged;
  for (DirectoryId at = directory; at != kNoDirectory && length < way.size(); at = map_.parentOf(at)) {
    verdict = verdicts_[at];
    if (verdict != kUnjudged || !map_.entryOf(at).is(Directory::kPresent)) break;
    way[length++] = at;
  }
  while (length > 0) {
    const DirectoryId at = way[--length];
    if (verdict != kRuledOut && verdict != kSettled) {
      const Prefix& prefix = worker.source().prefixes().of(map_.fidOf(at));
      const Truth matters = prefix.unknown != 0 || prefix.isHidden ? Truth::kUnknown
                            : starts_ != nullptr                   ? startsMayMatter(prefix.text.view())
                                                 : worker.interpreter.subtreeMayMatter(prefix.text.view());
      verdict = matters == Truth::kFalse ? kRuledOut : matters == Truth::kTrue ? kSettled : kOpen;
    }
    verdicts_.set(at, verdict);
  }
  return verdict;
}

}  // namespace inoq
