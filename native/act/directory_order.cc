#include "act/directory_order.h"

#include <algorithm>
#include <functional>

#include "base/assert.h"
#include "mount/paths.h"

namespace inoq {
namespace {

const std::string& pathOf(const Removal& removal) { return removal.candidate.paths[0]; }

}  // namespace

DirectoryOrder orderDirectories(std::vector<Removal> directories, bool mayOverlap) {
  // Where the way to the root is unknown, it may lead through any of the others.
  const auto placed =
      std::stable_partition(directories.begin(), directories.end(), [](const Removal& directory) {
        return directory.candidate.id.isLustre && pathOf(directory).starts_with(kFidDirectory);
      });
  std::ranges::stable_sort(directories.begin(), placed, std::greater(), [](const Removal& directory) {
    return std::ranges::count(pathOf(directory), '/');
  });
  // Subtree by subtree, so that each is a short walk from the one before.
  std::sort(placed, directories.end(), [](const Removal& a, const Removal& b) {
    if (a.candidate.tree != b.candidate.tree) return std::less()(a.candidate.tree, b.candidate.tree);
    return comesFirstBottomUp(pathOf(a), pathOf(b));
  });

  DirectoryOrder order;
  const auto overlapping = mayOverlap ? placed : directories.end();
  order.first.assign(std::move_iterator(directories.begin()), std::move_iterator(overlapping));
  std::string before;  // the last path of the previous batch
  for (auto at = overlapping; at != directories.end();) {
    const auto limit = at + std::min<ptrdiff_t>(kLargestBatch, directories.end() - at);
    const MountedTree* const tree = at->candidate.tree;
    const auto end =
        std::find_if(at, limit, [&](const Removal& next) { return next.candidate.tree != tree; });
    const std::string previous = std::exchange(before, pathOf(end[-1]));
    RemovalBatch batch;
    for (; at != end; ++at) {
      INOQ_ASSERT(at->candidate.isDirectory);
      // What lies below a directory comes right before it, so if any of that is in another batch, this is.
      (liesBelow(previous, pathOf(*at)) ? order.last : batch).push_back(std::move(*at));
    }
    if (!batch.empty()) order.together.push_back(std::move(batch));
  }
  return order;
}

}  // namespace inoq
