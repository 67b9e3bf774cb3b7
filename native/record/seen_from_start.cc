// A record's path as it is spelled from a starting point.
#include "base/assert.h"
#include "record/record.h"

namespace inoq {

void Record::seeFrom(const StartingPoint& start, size_t link) {
  const Cause before = causes;
  selectAllLinks();
  INOQ_ASSERT(link < paths().size());
  const Path& own = paths()[link];
  causes = before;
  selected_ = link;
  start_ = &start;

  const bool isKnown = own.unknown == 0;
  const std::string_view below = start.below(isKnown               ? own.text
                                             : own.outline.empty() ? Path::kUnknownNames
                                                                   : own.outline);
  seenText_.clear();
  seenText_.append(start.typed);
  if (!below.empty() && !start.typed.ends_with('/')) seenText_.append('/');
  const auto startLength = static_cast<uint32_t>(seenText_.size());
  seenText_.append(below);
  const size_t end = seenText_.size();
  // The .lustre/fid form is no path below the starting point, so it needs the mount in front.
  if (!isKnown && !own.text.empty() && origin_->mount->root.empty() && !origin_->mount->path.empty())
    seenText_.append(cat(origin_->mount->path, "/", own.text));
  const std::string_view spelled = seenText_.view().substr(0, end);
  seen_ = isKnown ? Path{spelled, 0, {}, startLength}
                  : Path{seenText_.view().substr(end), own.unknown, spelled, startLength};
}

}  // namespace inoq
