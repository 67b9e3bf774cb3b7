#include "act/held_directories.h"

#include <algorithm>
#include <system_error>
#include <utility>

#include "mount/paths.h"
#include "mount/tree_walker.h"
#include "record/snapshot.h"

namespace inoq {
namespace {

// One that is gone or cannot be read stays as the scan saw it.
bool isEmptyNow(const Candidate& directory, TreeWalker& walker, PretendedRemovals& pretended) {
  try {
    const TreeWalker::Found found = walker.find(*directory.tree, directory.paths[0], directory.id);
    return found.file && pretended.leaveEmpty(*found.file);
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace

size_t depthOf(const Candidate& candidate) {
  const std::string& path = candidate.paths[0];
  return path == "." ? 0 : 1 + static_cast<size_t>(std::ranges::count(path, '/'));
}

void HeldDirectories::add(Candidate directory, uint32_t test) {
  const size_t depth = depthOf(directory);
  const std::lock_guard lock(mutex_);
  byDepth_[depth].push_back({std::move(directory), test});
}

void HeldDirectories::noteRemoval(const Candidate& removed) {
  const std::lock_guard lock(mutex_);
  for (const std::string& path : removed.paths)
    touched_.insert(std::hash<std::string_view>()(directoryOf(path)));
}

bool HeldDirectories::lostEntries(const Candidate& directory) const {
  const std::string& path = directory.paths[0];
  return touched_.contains(std::hash<std::string_view>()(path == "." ? "" : path + '/'));
}

std::optional<size_t> HeldDirectories::greatestDepth() const {
  return byDepth_.empty() ? std::nullopt : std::optional(byDepth_.rbegin()->first);
}

void HeldDirectories::resumeDeepest(Interpreter& interpreter, ActingState& state) {
  std::vector<Held> level = std::move(byDepth_.extract(std::prev(byDepth_.end())).mapped());
  // Neighbours share the walk to their parent.
  std::ranges::sort(level, {},
                    [](const Held& held) -> const std::string& { return held.directory.paths[0]; });
  const Session& session = interpreter.session();
  TreeWalker walker;
  Snapshot snapshot;
  Record record;
  for (const auto& [directory, test] : level) {
    if (session.control.ended()) return;
    snapshot.load(directory.snapshot, directory.tree->mount());
    snapshot.facts.isEmptyDirectory =
        Fact<bool>::of(lostEntries(directory) && isEmptyNow(directory, walker, state.pretended));
    snapshot.open(record);
    interpreter.run(record, test);
  }
}

}  // namespace inoq
