#include "names/prefixes.h"

#include <array>

#include "base/assert.h"
#include "record/path.h"

namespace inoq {
namespace {

using lustre::Fid;

constexpr size_t kCacheSize = 256;
constexpr size_t kLongestCached = 4096;
constexpr size_t kMostAnswersKept = 65536;
// Ends a climb in a cycle that has not been cut yet.
constexpr size_t kLongestEarlyClimb = 256;

}  // namespace

void appendFidPath(Buffer& out, Fid fid) {
  out.append(".lustre/fid/");
  fid.appendTo(out);
}

Prefix& Prefixes::slotOf(Fid directory) {
  if (cache_.empty()) cache_.resize(kCacheSize);
  return cache_[lustre::FidHash()(directory) % kCacheSize];
}

const Prefix& Prefixes::keepIfShort(Prefix& slot) {
  if (slot.text.size() <= kLongestCached) return slot;
  oversized_ = std::exchange(slot, {});
  return oversized_;
}

const Prefix& Prefixes::lookUp(Fid directory) {
  INOQ_ASSERT(names_.system().hasReached(Phase::kMapped));
  Prefix& slot = slotOf(directory);
  if (slot.fid == directory && directory.isSet()) return slot;
  PathCache* const shared = names_.pathCache();
  if (const auto path = shared != nullptr ? shared->find(directory) : std::nullopt) {
    startPlain(directory, slot);
    slot.text.append(*path);
    return slot;
  }
  levels_.clear();
  if (DirectoryId at = map_.find(directory); climbPlainly(at, SIZE_MAX)) {
    fillPlain(directory, slot);
    if (shared != nullptr && slot.text.size() <= kLongestCached)
      shared->add(sharedRoom_, directory, slot.text.view());
  } else {
    buildUnusual(directory, slot);
  }
  return keepIfShort(slot);
}

void Prefixes::prefetch(std::span<const Fid> directories) const {
  // Ancestors above these are shared by so many files that they stay in the CPU's cache.
  constexpr size_t kLevels = 5;
  const PathCache* const shared = names_.pathCache();
  if (shared == nullptr) return map_.prefetch(directories, kLevels);
  std::array<Fid, DirectoryMap::kMostToPrefetch> missing;
  size_t count = 0;
  for (const Fid directory : directories) shared->prefetchSlot(directory);
  for (const Fid directory : directories) {
    if (!shared->isLikelyToHold(directory)) missing[count++] = directory;
  }
  map_.prefetch(std::span(missing).first(count), kLevels);
}

const Prefix* Prefixes::lookUpEarly(Fid directory) {
  Prefix& slot = slotOf(directory);
  if (slot.fid == directory && directory.isSet()) return &slot;
  if (!climbEarly(directory)) return nullptr;
  fillPlain(directory, slot);
  return &keepIfShort(slot);
}

// Returns whether it has reached the root. If not, `at` is what stopped it.
inline bool Prefixes::climbPlainly(DirectoryId& at, size_t mostLevels) {
  constexpr uint16_t kUnusual = Directory::kHidden | Directory::kEncryptsNames | Directory::kInCycle;
  for (size_t level = 0; at != kNoDirectory && level < mostLevels; ++level, at = map_.parentOf(at)) {
    const DirectoryMap::Entry entry = map_.entryOf(at);
    if ((entry.flags() & (kUnusual | Directory::kPresent)) != Directory::kPresent) return false;
    if (entry.is(Directory::kRoot)) return true;
    if (!entry.is(Directory::kShard)) levels_.push_back({entry, nullptr});
  }
  return false;
}

bool Prefixes::climbEarly(Fid directory) {
  levels_.clear();
  for (size_t steps = 0; directory.isSet() && steps < kLongestEarlyClimb; ++steps) {
    if (DirectoryId at = map_.find(directory); at != kNoDirectory) {
      if (climbPlainly(at, kLongestEarlyClimb)) return true;
      if (at == kNoDirectory || map_.entryOf(at).is(Directory::kPresent)) return false;
      directory = map_.fidOf(at);
    }
    const AncestorLookUps::Step* const step = names_.lookUps().stepFrom(directory);
    if (step == nullptr || !step->parent.isSet()) return step != nullptr;
    if (!step->name.empty()) levels_.push_back({DirectoryMap::Entry(0), &step->name});
    directory = step->parent;
  }
  return false;
}

inline void Prefixes::appendLevels(Buffer& text) const {
  const auto lengthOf = [](const Level& level) {
    return level.name != nullptr ? level.name->size() : level.entry.nameLength();
  };
  size_t length = levels_.size();
  for (const Level& level : levels_) length += lengthOf(level);
  char* at = text.extend(length + PagedTexts::kOverrun);
  const bool isSealed = names_.system().hasReached(Phase::kMapped);
  for (size_t index = levels_.size(); index-- > 0;) {
    const Level& level = levels_[index];
    level.name != nullptr ? static_cast<void>(level.name->copy(at, level.name->size()))
                          : map_.copyName(level.entry, at, isSealed);
    at += lengthOf(level);
    *at++ = '/';
  }
  text.truncate(text.size() - PagedTexts::kOverrun);
}

inline void Prefixes::startPlain(Fid directory, Prefix& prefix) {
  prefix.fid = directory;
  prefix.unknown = 0;
  prefix.isInMap = true;
  prefix.isHidden = prefix.isGone = prefix.encryptsNames = false;
  prefix.text.clear();
}

void Prefixes::fillPlain(Fid directory, Prefix& prefix) const {
  startPlain(directory, prefix);
  appendLevels(prefix.text);
}

// Starts the path at a directory that the devices cannot name.
void Prefixes::startAt(Fid anchor, Cause why, Prefix& prefix) {
  prefix.unknown = why;
  if (!names_.system().isLustre()) return;
  if (!names_.system().mount().path.empty()) {
    if (asked_.size() == kMostAnswersKept) asked_.clear();
    const auto [answer, isNew] = asked_.try_emplace(anchor);
    if (isNew) answer->second = names_.fidPaths().of(anchor);
    if (!answer->second.empty()) {
      if (answer->second[0] != ".") prefix.text.append(answer->second[0] + '/');
      prefix.isHidden |= prefix.text.view().starts_with(".lustre/");
      prefix.unknown = 0;
      return;
    }
  }
  appendFidPath(prefix.text, anchor);
  prefix.text.append('/');
}

std::string Prefixes::outlineOf(Fid directory) const {
  std::vector<std::string> parts;
  DirectoryId at = map_.find(directory);
  for (; at != kNoDirectory && !map_.entryOf(at).is(Directory::kRoot | Directory::kInCycle);
       at = map_.parentOf(at)) {
    const DirectoryId parent = map_.parentOf(at);
    if (parent == kNoDirectory) break;
    if (map_.entryOf(at).is(Directory::kShard)) continue;
    // Whether the name is clear is for its parent to say; without one, the directory's own flag has to do.
    const DirectoryId judge = map_.entryOf(parent).is(Directory::kPresent) ? parent : at;
    const bool isClear =
        !map_.entryOf(judge).is(Directory::kEncryptsNames) || map_.fidOf(parent) == lustre::kRootFid;
    parts.push_back(isClear ? map_.nameOf(map_.entryOf(at)) : std::string(Path::kUnknownName));
  }
  const Fid top = at == kNoDirectory ? directory : map_.fidOf(at);
  const bool isRooted =
      top == lustre::kRootFid || (at != kNoDirectory && map_.entryOf(at).is(Directory::kRoot));
  // Only a directory on another MDT is sure to be there, and to have a name.
  if (!isRooted && (!top.isNormal() || map_.find(top) != kNoDirectory || map_.isGone(top))) return {};
  std::string outline = isRooted ? "" : cat(Path::kUnknownNames, "/");
  for (size_t index = parts.size(); index-- > 0;) outline.append(parts[index]).push_back('/');
  return outline;
}

void Prefixes::buildUnusual(Fid directory, Prefix& prefix) {
  const DirectoryId first = map_.find(directory);
  const auto is = [this](DirectoryId id, uint16_t flags) {
    return id != kNoDirectory && map_.entryOf(id).is(flags);
  };
  prefix.fid = directory;
  prefix.text.clear();
  prefix.unknown = 0;
  prefix.isHidden = false;
  prefix.isInMap = first != kNoDirectory;
  prefix.isGone = map_.isGone(directory);
  prefix.encryptsNames = is(first, Directory::kEncryptsNames);

  levels_.clear();
  Fid top = directory;
  Cause why = names_.system().isLustre() ? cause::kPath : cause::kDamage;
  DirectoryId at = first;
  for (; is(at, Directory::kPresent) && !is(at, Directory::kRoot | Directory::kHidden);
       at = map_.parentOf(at)) {
    const DirectoryId parent = map_.parentOf(at);
    const bool isShard = is(at, Directory::kShard);
    const bool isEncrypted = !isShard && is(parent, Directory::kEncryptsNames);
    if (is(at, Directory::kInCycle)) why = cause::kDamage;
    if (isEncrypted) why = cause::kEncrypted;
    if (parent == kNoDirectory || is(at, Directory::kInCycle) || isEncrypted) break;
    if (!isShard) levels_.push_back({map_.entryOf(at), nullptr});
    top = map_.fidOf(parent);
  }
  if (top.isDotLustre() || is(at, Directory::kHidden)) {
    prefix.isHidden = true;
  } else if (top != lustre::kRootFid && !is(at, Directory::kRoot)) {
    startAt(top, why, prefix);
  }
  appendLevels(prefix.text);
  if (prefix.unknown != 0) prefix.outline = outlineOf(directory);
}

}  // namespace inoq
