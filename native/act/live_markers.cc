#include "act/live_markers.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <system_error>

#include "base/descriptor.h"
#include "base/errors.h"

namespace inoq {

// Null if it is another kind of test.
const std::string* LiveMarkers::markerIn(size_t slot) const {
  const Operation& test = session_.program[session_.tests.enclosureTests()[slot]].operation;
  return test.op == Op::kUnderMarker ? test.strings.data() : nullptr;
}

bool LiveMarkers::wasOurs(std::string_view directory, const std::string& marker) const {
  const std::lock_guard lock(mutex_);
  return !changed_.empty() && changed_.contains(cat(directory, marker));
}

bool LiveMarkers::isUnder(const std::string& marker, const MountedTree& tree, std::string_view path,
                          bool isDirectory) const {
  const std::string way = path == "." ? "" : cat(path, isDirectory ? "/" : "");
  Descriptor held;
  for (size_t start = 0;;) {
    const int directory = held ? held.get() : tree.root();
    struct stat status {};
    if (::fstatat(directory, marker.c_str(), &status, AT_SYMLINK_NOFOLLOW) == 0) return true;
    if (errno != ENOENT) throw std::system_error(errno, std::generic_category());
    if (wasOurs(std::string_view(way).substr(0, start), marker)) return true;
    const size_t slash = way.find('/', start);
    if (slash == std::string::npos) return false;
    const int next = ::openat(directory, way.substr(start, slash - start).c_str(),
                              O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (next < 0) throw std::system_error(errno, std::generic_category());
    held = Descriptor(next);
    start = slash + 1;
  }
}

void LiveMarkers::refresh(Snapshot::Facts& facts, const MountedTree& tree, bool isDirectory) const {
  const size_t slots = session_.tests.enclosureTests().size();
  for (size_t index = 0; index < facts.enclosed.size() && index / slots < facts.paths.size(); ++index) {
    const std::string* const marker = markerIn(index % slots);
    const Path& path = facts.paths[index / slots];
    const auto below = marker != nullptr && path.unknown == 0 ? tree.mount().below(path.text) : std::nullopt;
    if (!below) continue;
    const bool isFound = isUnder(*marker, tree, *below, isDirectory);
    // The mount of a subdirectory does not show a marker above that.
    if (isFound || (facts.enclosed[index].known && tree.mount().root.empty()))
      facts.enclosed[index] = Fact<bool>::of(isFound);
  }
}

void LiveMarkers::noteChange(const Snapshot::Facts& facts, const MountedTree& tree) {
  for (size_t slot = 0; slot < session_.tests.enclosureTests().size(); ++slot) {
    const std::string* const marker = markerIn(slot);
    for (const Path& path : facts.paths) {
      if (marker == nullptr || path.text.substr(path.text.rfind('/') + 1) != *marker) continue;
      const std::lock_guard lock(mutex_);
      changed_.emplace(tree.mount().below(path.text).value_or(""));
    }
  }
}

}  // namespace inoq
