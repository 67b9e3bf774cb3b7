// The paths of directories, from the directory map. Each thread has its own cache of them.
#pragma once

#include <string>
#include <vector>

#include "scan/file_system.h"

namespace inoq {

// What goes before the name of a file in a directory.
struct Prefix {
  lustre::Fid fid;
  std::string text;   // ends in a slash, unless it is the root's
  Cause unknown = 0;  // then `text` is the .lustre/fid form; on plain ext it is not to be shown
  bool isHidden = false;
  bool isInMap = false;
  bool isGone = false;
  bool encryptsNames = false;
};

// A path that a client can open, for an object whose real path is unknown.
void appendFidPath(Buffer& out, lustre::Fid fid);

class Prefixes {
 public:
  void use(FileSystem& system);

  // Valid until the next call.
  const Prefix& of(lustre::Fid directory) {
    if (last_ == nullptr || last_->fid != directory) last_ = &lookUp(directory);
    return *last_;
  }
  // The same before the map is linked, or null if that cannot be told yet.
  const Prefix* early(lustre::Fid directory) {
    if (last_ == nullptr || last_->fid != directory) last_ = lookUpEarly(directory);
    return last_;
  }

 private:
  Prefix& slotOf(lustre::Fid directory);
  const Prefix& keepIfShort(Prefix& slot);
  const Prefix* lookUpEarly(lustre::Fid directory);
  const Prefix& lookUp(lustre::Fid directory);
  void build(lustre::Fid directory, Prefix& prefix);
  void startAt(lustre::Fid anchor, Cause why, Prefix& prefix);

  FileSystem* system_ = nullptr;
  std::vector<Prefix> cache_;
  Prefix oversized_;
  const Prefix* last_ = nullptr;
  std::vector<std::string_view> names_;  // from a directory upwards
  // The client's answers, each of which costs a round trip to a server.
  std::unordered_map<lustre::Fid, std::vector<std::string>, lustre::FidHash> asked_;
};

}  // namespace inoq
