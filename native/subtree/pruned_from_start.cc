// -prune below a starting point: the directories above it have no say, and the others have its spelling.
#include <string_view>
#include <vector>

#include "subtree/enclosures.h"

namespace inoq {

Fact<bool> Enclosures::isCutOff(Record& record, const Link& link, EnclosureScratch& scratch) {
  const StartingPoint& start = *record.start();
  const Path& own = record.fromRoot(record.paths()[0]);
  if (own.unknown != 0) return Fact<bool>::missing(own.unknown);

  const DirectoryMap& map = names_.map();
  std::vector<Descent> way;  // upwards, as far as nothing is known
  Mark known = mark::kFalse;
  DirectoryId id = link.parent.isSet() ? map.find(link.parent) : kNoDirectory;
  for (std::string_view path = own.text; path != start.path && path != ".";) {
    while (id != kNoDirectory && map.entryOf(id).is(Directory::kShard)) id = map.parentOf(id);
    if (id != kNoDirectory && !map.entryOf(id).is(Directory::kPresent)) id = kNoDirectory;
    if (const auto found = scratch.cutOff.find({&start, id}); found != scratch.cutOff.end()) {
      known = found->second;
      break;
    }
    const size_t slash = path.rfind('/');
    path = slash == std::string_view::npos ? "." : path.substr(0, slash);
    way.push_back({.id = id, .name = path.substr(path.rfind('/') + 1), .path = path});
    if (id != kNoDirectory) id = map.parentOf(id);
  }

  constexpr size_t kMostKept = 16384;
  if (scratch.cutOff.size() > kMostKept) scratch.cutOff.clear();
  for (; !way.empty(); way.pop_back()) {
    if (known != mark::kTrue) known = mark::either(known, isPruned(way.back(), scratch, &start));
    if (way.back().id != kNoDirectory) scratch.cutOff[{&start, way.back().id}] = known;
  }
  return mark::toFact(known);
}

}  // namespace inoq
