#include "subtree/places.h"

#include <fcntl.h>

#include <algorithm>

#include "base/descriptor.h"
#include "subtree/mark.h"

namespace inoq {
namespace {

// A position is a node above these bits: it is that very node; it is below it, but off the tree; or it is
// below it, and else unknown for the cause that a Mark gives.
constexpr uint32_t kKindBits = 4, kKindMask = (1 << kKindBits) - 1;
constexpr uint32_t kExact = 1, kBeyond = 2;
static_assert(kBeyond < mark::kFirstUnknown && mark::kLast <= kKindMask);

constexpr size_t kMostReported = 20;

Places::Position positionAt(PlaceTree::Node node, uint32_t kind) { return node << kKindBits | kind; }
PlaceTree::Node nodeAt(Places::Position position) { return position >> kKindBits; }
bool isExact(Places::Position position) { return (position & kKindMask) == kExact; }

std::string_view takeField(std::string_view& rest) {
  const size_t end = rest.find('\0');
  if (end == std::string_view::npos) throw Failure("plan", "invalid plan: a list of paths is cut short");
  return std::exchange(rest, rest.substr(end + 1)).substr(0, end);
}

// The devices may be behind the mount, or hold only a part of the file system. No symbolic link is followed.
bool isInMount(const Mount& mount, std::string_view path) {
  const bool mustBeDirectory = path.ends_with('/');
  if (mustBeDirectory) path.remove_suffix(1);
  const auto below = mount.path.empty() ? std::nullopt : mount.below(path);
  if (!below) return false;
  Descriptor at(::open(mount.path.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  for (size_t start = 0; start < below->size() && at.get() >= 0;) {
    const size_t end = std::min(below->find('/', start), below->size());
    const int kind = end < below->size() || mustBeDirectory ? O_DIRECTORY : 0;
    const std::string name(below->substr(start, end - start));
    at = Descriptor(::openat(at.get(), name.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC | kind));
    start = end + 1;
  }
  return at.get() >= 0;
}

bool isList(const Operation& part) { return part.count(0) != 0; }
bool mustAllExist(const Operation& part) { return part.count(1) != 0; }

}  // namespace

Places::Places(const DirectoryMap& map, std::span<const Operation* const> tests)
    : map_(map), coverage_(tests.size()) {
  for (size_t test = 0; test < tests.size(); ++test) {
    for (const Operation& part : tests[test]->parts) addList(test, part);
  }
  if (tree_.size() > nodeAt(UINT32_MAX))
    throw Failure("usage", "the lists of -under-from name too many paths");
  found_.resize(tree_.size());
  found_[PlaceTree::kRoot] = Found::kDirectory;
}

// As runtime/scan/places.ts packs it.
void Places::addList(size_t test, const Operation& part) {
  if (part.strings.size() < 2)
    throw Failure("plan", cat("invalid plan: ", part.strings[0], " was not looked up"));
  List& list = lists_.emplace_back(List{test, &part, {}});
  for (std::string_view rest = part.strings[1]; !rest.empty();) {
    const std::string_view number = takeField(rest);
    const std::string_view path = takeField(rest);
    const std::string_view trimmed = takeField(rest);
    list.lines.push_back(
        {number, path, tree_.add(path), trimmed, trimmed.empty() ? PlaceTree::kNone : tree_.add(trimmed)});
  }
}

Places::Position Places::atRoot(const Descent& /*root*/) { return positionAt(PlaceTree::kRoot, kExact); }
Places::Position Places::lost(Cause why) { return positionAt(PlaceTree::kRoot, mark::unknown(why)); }

Places::Position Places::below(Position parent, const Descent& child) const {
  if (!isExact(parent)) return parent;
  const Node node = nodeAt(parent);
  if (!tree_.hasChildren(node)) return positionAt(node, kBeyond);
  if (child.nameUnknown != 0) return positionAt(node, mark::unknown(child.nameUnknown));
  const Node next = tree_.childOf(node, child.name);
  return next == PlaceTree::kNone ? positionAt(node, kBeyond) : positionAt(next, kExact);
}

Fact<bool> Places::isCovered(size_t test, Position position) const {
  const Coverage& coverage = coverage_[test];
  const auto kind = static_cast<Mark>(position & kKindMask);
  if (coverage.isCovered[nodeAt(position)]) return Fact<bool>::of(true);
  return kind > kBeyond && coverage.leadsToCovered[nodeAt(position)] ? mark::toFact(kind)
                                                                     : Fact<bool>::of(false);
}

void Places::open(Allowance& allowance, Prefixes& prefixes, bool isPartial) {
  isPartial_ = isPartial;
  const bool hasList = std::ranges::any_of(lists_, [](const List& list) { return isList(*list.part); });
  if (isPartial) {
    for (Node node = 1; node < tree_.size(); ++node) names_.insert(tree_.nameOf(node));
    seeksEntries_ = hasList;
    return;
  }
  positions_.emplace(map_, allowance);
  for (DirectoryId id = 0; id < map_.idCount(); ++id) {
    if (!map_.entryOf(id).is(Directory::kPresent)) continue;
    const Position position = positionOf(id, prefixes);
    if (isExact(position)) found_[nodeAt(position)] = Found::kDirectory;
  }
  for (const Entry& entry : std::exchange(entries_, {})) note(entry, prefixes);
  hasSoughtChild_.resize(tree_.size());
  for (Node node = 1; node < tree_.size() && hasList; ++node) {
    if (found_[node] == Found::kNothing) seeksEntries_ = hasSoughtChild_[tree_.parentOf(node)] = true;
  }
}

bool Places::mayBeOnTheWay(DirectoryId directory) const {
  const DirectoryMap::Entry entry = map_.entryOf(directory);
  return entry.is(Directory::kRoot | Directory::kShard) || names_.contains(map_.nameOf(entry));
}

bool Places::seeksEntriesOf(DirectoryId directory, Prefixes& prefixes) {
  if (!seeksEntries_) return false;
  if (isPartial_) return mayBeOnTheWay(directory);
  const Position position = positionOf(directory, prefixes);
  return isExact(position) && hasSoughtChild_[nodeAt(position)];
}

void Places::note(const Entry& entry, Prefixes& prefixes) {
  const Position position = below(positionOf(entry.directory, prefixes), {.name = entry.name, .path = {}});
  if (!isExact(position)) return;
  const std::lock_guard lock(mutex_);
  found_[nodeAt(position)] = std::max(found_[nodeAt(position)], entry.found);
}

void Places::offer(lustre::Fid directory, const ext4::DirectoryEntry& entry, Prefixes& prefixes) {
  constexpr uint8_t kDirectoryType = 2, kSymlinkType = 7;
  if (isPartial_ && !names_.contains(entry.name)) return;
  Entry kept{directory, std::string(entry.name),
             entry.type == kDirectoryType ? Found::kDirectory
             : entry.type == kSymlinkType ? Found::kSymlink
                                          : Found::kFile};
  if (!isPartial_) return note(kept, prefixes);
  const std::lock_guard lock(mutex_);
  entries_.push_back(std::move(kept));
}

void Places::writeEntries(FunctionRef<WireWriter()> start) const {
  for (const Entry& entry : entries_) {
    WireWriter out = start();
    out.put(entry.directory);
    out.putText(entry.name);
    out.put(entry.found);
  }
}

// kNone unless the directory is rooted, and on the tree.
Places::Node Places::nodeOf(DirectoryId directory) const {
  std::vector<DirectoryMap::Entry> way;
  for (;; directory = map_.parentOf(directory)) {
    if (directory == kNoDirectory || !mayBeOnTheWay(directory)) return PlaceTree::kNone;
    const DirectoryMap::Entry entry = map_.entryOf(directory);
    if (entry.is(Directory::kRoot)) break;
    if (entry.is(Directory::kInCycle)) return PlaceTree::kNone;
    if (!entry.is(Directory::kShard)) way.push_back(entry);
  }
  Node node = PlaceTree::kRoot;
  for (; !way.empty() && node != PlaceTree::kNone; way.pop_back())
    node = tree_.childOf(node, map_.nameOf(way.back()));
  return node;
}

std::vector<lustre::Fid> Places::keepWhatIsOnTheWay() {
  std::erase_if(entries_, [this](const Entry& entry) {
    const Node parent = nodeOf(map_.find(entry.directory));
    return parent == PlaceTree::kNone || tree_.childOf(parent, entry.name) == PlaceTree::kNone;
  });
  std::vector<lustre::Fid> directories;
  for (const Entry& entry : entries_) directories.push_back(entry.directory);
  for (DirectoryId id = 0; id < map_.idCount(); ++id) {
    if (!map_.entryOf(id).is(Directory::kShard) && nodeOf(id) != PlaceTree::kNone)
      directories.push_back(map_.fidOf(id));
  }
  return directories;
}

void Places::readEntry(WireReader& in) {
  entries_.push_back({in.get<lustre::Fid>(), std::string(in.getText()), in.get<Found>()});
}

bool Places::exists(std::string_view path, Node node) const {
  return path.ends_with('/') ? found_[node] == Found::kDirectory : found_[node] != Found::kNothing;
}

// Returns how many of its lines name nothing. They count all the same, in case the devices are wrong.
size_t Places::settle(const List& list, bool reports, const FileSystem& system, Control& control) {
  const auto isThere = [&](std::string_view path, Node node) {
    return node != PlaceTree::kNone && (exists(path, node) || isInMount(system.mount(), path));
  };
  const std::string& source = list.part->strings[0];
  size_t missing = 0;
  size_t symlinks = 0;
  for (const Line& line : list.lines) {
    control.throwIfEnded();
    const bool isAsWritten = isThere(line.path, line.node);
    const bool isTrimmed = !isAsWritten && isThere(line.trimmedPath, line.trimmedNode);
    const Node node = isTrimmed ? line.trimmedNode : line.node;
    coverage_[list.test].isCovered[node] = true;
    const auto warn = [&](std::string_view problem) {
      if (reports && isList(*list.part))
        control.warn(cat(source, ":", line.number, ": '", line.path, "' ", problem));
    };
    if (!isAsWritten && !isTrimmed) {
      if (++missing <= kMostReported)
        warn(found_[node] == Found::kNothing ? "names nothing" : "is not a directory");
    } else if (found_[node] == Found::kSymlink && ++symlinks <= kMostReported) {
      warn("is a symbolic link, and stands for the link alone, not for what it points to");
    }
  }
  if (reports && missing > kMostReported)
    control.warn(cat(source, ": ", missing - kMostReported, " more lines name nothing"));
  return missing;
}

void Places::close(const FileSystem& system, Control& control) {
  for (Coverage& coverage : coverage_) coverage.isCovered.resize(tree_.size());
  std::unordered_set<std::string_view> reported;
  std::string refusal;
  for (const List& list : lists_) {
    const std::string& source = list.part->strings[0];
    const size_t missing =
        settle(list, !isList(*list.part) || reported.insert(source).second, system, control);
    if (missing == 0 || !mustAllExist(*list.part) || !refusal.empty()) continue;
    refusal = isList(*list.part)
                  ? cat(source, ": ", missing, missing == 1 ? " line names" : " lines name",
                        " nothing, so nothing was done; correct the list, or add -allow-missing")
                  : cat("-under ", source, ": there is no such directory on the scanned devices",
                        " (symbolic links are not followed), so nothing was done");
  }
  if (!refusal.empty()) throw MissingPlace(refusal);

  for (Coverage& coverage : coverage_) {
    coverage.leadsToCovered = coverage.isCovered;
    for (Node node = tree_.size(); node-- > 1;) {
      if (coverage.leadsToCovered[node]) coverage.leadsToCovered[tree_.parentOf(node)] = true;
    }
    for (Node node = 1; node < tree_.size(); ++node) {
      if (coverage.isCovered[tree_.parentOf(node)]) coverage.isCovered[node] = true;
    }
  }
  lists_ = {};
}

}  // namespace inoq
