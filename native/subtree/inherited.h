// A state that each directory derives from its parent's. It is worked out once, when a file first asks.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "io/paged_array.h"
#include "names/prefixes.h"

namespace inoq {

// A directory on the way down from the root.
struct Descent {
  DirectoryId id = kNoDirectory;  // none if only the mount knows it
  std::string_view name;
  Cause nameUnknown = 0;
  std::string_view path;  // only if it has no id
};

// For a sealed map. Threads share it. No state is 0. A rule has these methods:
//
//   State atRoot(const Descent&)
//   State below(State parent, const Descent&)
//   State lost(Cause)                           for a parent of which nothing is known
template <class State>
class Inherited {
 public:
  Inherited(const DirectoryMap& map, Allowance& allowance) : map_(map), states_(allowance) {
    states_.growTo(map.idCount());
  }

  template <class Rule>
  State of(lustre::Fid directory, Prefixes& prefixes, const Rule& rule) {
    const DirectoryId id = map_.find(directory);
    return id == kNoDirectory ? offTheMap(directory, prefixes, rule) : of(id, prefixes, rule);
  }

  template <class Rule>
  State of(DirectoryId directory, Prefixes& prefixes, const Rule& rule) {
    const State state = states_[directory];
    return state != 0 ? state : derive(directory, prefixes, rule);
  }

  // For the directory with this path from the root, which is empty for the root itself.
  template <class Rule>
  static State ofPath(std::string_view path, const Rule& rule) {
    State state = rule.atRoot({.name = ".", .path = "."});
    for (size_t start = 0; start < path.size();) {
      const size_t end = std::min(path.find('/', start), path.size());
      state = rule.below(state, {.name = path.substr(start, end - start), .path = path.substr(0, end)});
      start = end + 1;
    }
    return state;
  }

 private:
  template <class Rule>
  State offTheMap(lustre::Fid directory, Prefixes& prefixes, const Rule& rule) const {
    const Prefix& prefix = prefixes.of(directory);
    if (prefix.unknown != 0 || prefix.isHidden)
      return rule.lost(prefix.isHidden ? cause::kPath : prefix.unknown);
    return ofPath(std::string(prefix.text.view()), rule);
  }

  // kNoDirectory where the way up ends.
  DirectoryId parentOf(DirectoryId id) const {
    return map_.entryOf(id).is(Directory::kRoot | Directory::kInCycle) ? kNoDirectory : map_.parentOf(id);
  }

  template <class Rule>
  State derive(DirectoryId directory, Prefixes& prefixes, const Rule& rule) {
    std::vector<DirectoryId> way;
    State state = 0;
    for (DirectoryId at = directory; at != kNoDirectory && state == 0; at = parentOf(at)) {
      state =
          map_.entryOf(at).is(Directory::kPresent) ? states_[at] : offTheMap(map_.fidOf(at), prefixes, rule);
      if (state == 0) way.push_back(at);
    }
    for (size_t index = way.size(); index-- > 0;)
      states_.set(way[index], state = step(state, way[index], rule));
    return state;
  }

  template <class Rule>
  State step(State above, DirectoryId id, const Rule& rule) const {
    const DirectoryMap::Entry entry = map_.entryOf(id);
    if (entry.is(Directory::kRoot)) return rule.atRoot({.id = id, .name = ".", .path = {}});
    const DirectoryId parent = parentOf(id);
    Cause why = 0;
    if (parent == kNoDirectory) {
      why = entry.is(Directory::kInCycle) ? cause::kDamage : cause::kPath;
      above = rule.lost(why);
    } else {
      // Whether a name is clear is for its parent to say; without one, the directory's own flag has to do.
      const DirectoryMap::Entry judge =
          map_.entryOf(parent).is(Directory::kPresent) ? map_.entryOf(parent) : entry;
      if (judge.is(Directory::kEncryptsNames) && map_.fidOf(parent) != lustre::kRootFid)
        why = cause::kEncrypted;
    }
    if (entry.is(Directory::kShard)) return above;
    const std::string name = map_.nameOf(entry);
    return rule.below(above, {.id = id, .name = name, .nameUnknown = why, .path = {}});
  }

  const DirectoryMap& map_;
  PagedArray<State> states_;
};

}  // namespace inoq
