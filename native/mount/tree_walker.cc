#include "mount/tree_walker.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <system_error>

#include "base/assert.h"
#include "mount/paths.h"

namespace inoq {
namespace {

// Gives no descriptor if there is no such entry.
Descriptor hold(int directory, const std::string& name, int flags) {
  if (name == ".." || name.find('\0') != std::string::npos) return {};
  const int fd = ::openat(directory, name.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC | flags);
  if (fd < 0 && errno != ENOENT && errno != ENOTDIR && errno != ELOOP && errno != ESTALE) {
    throw std::system_error(errno, std::generic_category());
  }
  return Descriptor(fd);
}

}  // namespace

// Even a walk of its own is out of date by the time that it takes. Trusting one for a few times as long keeps
// the gap of that order, and walking a fixed share of the work however deep the files lie.
bool TreeWalker::isFresh(Clock::time_point now) const {
  constexpr std::chrono::microseconds kAtLeast{200};
  constexpr int kTimesItsCost = 8;
  return !steps_.empty() &&
         now - started_ <= std::max<Clock::duration>(kAtLeast, kTimesItsCost * steps_.back().cost);
}

// Keeps ever fewer towards the top: descriptors for the logarithm of the depth, and a short way back to each.
void TreeWalker::letGoOfAncestors() {
  const size_t depth = steps_.size() - 1;
  for (size_t spacing = 1; 2 * spacing < depth; spacing *= 2) {
    const size_t level = depth - 2 * spacing;
    if (level % (2 * spacing) == spacing) steps_[level].directory.reset();
  }
}

// Takes many names in one call, where the kernel has openat2. If that gives no descriptor, the walk by single
// names finds out why.
Descriptor TreeWalker::jump(int directory, std::string_view way) {
  constexpr long kOpenAt2 = 437;
  constexpr uint64_t kNoSymlinks = 0x4, kBeneath = 0x8;
  const auto has = [way](std::string_view piece) { return way.find(piece) != std::string_view::npos; };
  if (!canJump_ || way.size() >= PATH_MAX || has("../") || has("//") || has({"\0", 1})) return {};
  const struct {
    uint64_t flags, mode, resolve;
  } how{O_PATH | O_DIRECTORY | O_CLOEXEC, 0, kNoSymlinks | kBeneath};
  const std::string name(way);
  const long fd = ::syscall(kOpenAt2, directory, name.c_str(), &how, sizeof how);
  if (fd < 0 && (errno == ENOSYS || errno == EPERM)) canJump_ = false;
  return Descriptor(static_cast<int>(fd));
}

std::shared_ptr<const HeldDirectory> TreeWalker::parentOf(const MountedTree& tree, std::string_view path) {
  const std::string_view wanted = directoryOf(path);
  Clock::time_point now = Clock::now();
  if (tree_ != &tree || steps_.empty()) {
    forget();
    // It shares the open file with the tree, so the top needs no look-up.
    Descriptor top(::fcntl(tree.root(), F_DUPFD_CLOEXEC, 0));
    if (!top) throw std::system_error(errno, std::generic_category());
    steps_.push_back({0, {}, std::make_shared<HeldDirectory>(std::move(top))});
    tree_ = &tree;
  }
  const size_t shared = isFresh(now) ? sharedLength(path_, wanted) : 0;
  while (steps_.back().end > shared || !steps_.back().directory) steps_.pop_back();
  INOQ_ASSERT(!steps_.empty());
  if (steps_.size() == 1) started_ = now;
  path_ = wanted;

  // On Lustre each name may cost a round trip, so the directories on the way are worth keeping.
  bool jumps = !tree.isLustre();
  for (size_t start = steps_.back().end; start < wanted.size(); start = steps_.back().end) {
    const int from = steps_.back().directory->fd();
    Descriptor next = std::exchange(jumps, false) ? jump(from, wanted.substr(start)) : Descriptor();
    const size_t slash = next ? wanted.size() - 1 : wanted.find('/', start);
    if (!next) next = hold(from, std::string(wanted.substr(start, slash - start)), O_DIRECTORY);
    if (!next) return nullptr;
    const Clock::time_point before = std::exchange(now, Clock::now());
    steps_.push_back(
        {slash + 1, steps_.back().cost + (now - before), std::make_shared<HeldDirectory>(std::move(next))});
    letGoOfAncestors();
  }
  return steps_.back().directory;
}

TreeWalker::Found TreeWalker::find(const MountedTree& tree, std::string_view path, const FileId& id,
                                   unsigned fields) {
  std::shared_ptr<const HeldDirectory> parent = parentOf(tree, path);
  std::string name(path.substr(directoryOf(path).size()));
  Descriptor self = parent ? hold(parent->fd(), name, 0) : Descriptor();
  if (!self) return {};
  LiveFile file(std::move(parent), std::move(name), std::move(self));
  try {
    file.status(fields);
  } catch (const std::system_error& error) {
    // Another client has just removed it.
    if (error.code().value() == ENOENT || error.code().value() == ESTALE) return {};
    throw;
  }
  // Without `..` and symlinks, a walk that has left the mount cannot come back to it.
  if (!tree.holds(file)) return {std::nullopt, true};
  return file.is(id) ? Found{std::move(file)} : Found();
}

}  // namespace inoq
