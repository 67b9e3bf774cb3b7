// The paths of directories, from the directory map. Each thread has its own cache of them.
#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "names/names.h"
#include "record/path.h"

namespace inoq {

// What goes before the name of a file in a directory.
struct Prefix {
  lustre::Fid fid;
  Buffer text;          // ends in a slash, unless it is the root's
  Cause unknown = 0;    // then `text` is the .lustre/fid form; on plain ext it is not to be shown
  std::string outline;  // if it is unknown: see Path
  bool isHidden = false;
  bool isInMap = false;
  bool isGone = false;
  bool encryptsNames = false;

  Path path() const { return {text.view(), unknown, unknown != 0 ? outline : std::string_view()}; }
};

// A path that a client can open, for an object whose real path is unknown.
void appendFidPath(Buffer& out, lustre::Fid fid);

class Prefixes {
 public:
  explicit Prefixes(Names& names) : names_(names), map_(names.map()) {}

  // Once the map is sealed. Valid until the next call.
  const Prefix& of(lustre::Fid directory) {
    if (last_ == nullptr || last_->fid != directory) last_ = &lookUp(directory);
    return *last_;
  }

  // The same at any time, or null unless the way to the root is known already, and plain.
  const Prefix* early(lustre::Fid directory) {
    if (last_ == nullptr || last_->fid != directory) last_ = lookUpEarly(directory);
    return last_;
  }

  // Prepares for `of` on up to DirectoryMap::kMostToPrefetch directories.
  void prefetch(std::span<const lustre::Fid> directories) const;

 private:
  // A directory on the way up.
  struct Level {
    DirectoryMap::Entry entry;
    const std::string* name;  // if it is not from the map
  };

  Prefix& slotOf(lustre::Fid directory);
  const Prefix& keepIfShort(Prefix& slot);
  const Prefix* lookUpEarly(lustre::Fid directory);
  const Prefix& lookUp(lustre::Fid directory);
  bool climbPlainly(DirectoryId& at, size_t mostLevels);
  bool climbEarly(lustre::Fid directory);
  static void startPlain(lustre::Fid directory, Prefix& prefix);
  void fillPlain(lustre::Fid directory, Prefix& prefix) const;
  void buildUnusual(lustre::Fid directory, Prefix& prefix);
  void startAt(lustre::Fid anchor, Cause why, Prefix& prefix);
  void appendLevels(Buffer& text) const;
  std::string outlineOf(lustre::Fid directory) const;

  Names& names_;
  const DirectoryMap& map_;
  std::vector<Prefix> cache_;
  Prefix oversized_;
  PathCache::Room sharedRoom_;
  const Prefix* last_ = nullptr;
  std::vector<Level> levels_;  // from a directory upwards
  // The client's answers, each of which costs a round trip to a server.
  std::unordered_map<lustre::Fid, std::vector<std::string>, lustre::FidHash> asked_;
};

}  // namespace inoq
