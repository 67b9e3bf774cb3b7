#include "names/directory_map.h"

#include <array>
#include <mutex>
#include <tuple>

#include "base/assert.h"

namespace inoq {

using lustre::Fid;

constexpr DirectoryId kLookAhead = 16;
// Keeps a chain that never reaches the root from costing the square of its length.
constexpr size_t kLongestCollapse = 256;

inline void DirectoryMap::prefetchEntry(DirectoryId id) const {
  if (id == kNoDirectory) return;
  fids_.prefetch(id);
  parents_.prefetch(id);
  entries_.prefetch(id);
}

void DirectoryMap::prefetch(std::span<const Fid> directories, size_t levels) const {
  INOQ_ASSERT(directories.size() <= kMostToPrefetch);
  std::array<DirectoryId, kMostToPrefetch> climbing;
  size_t count = 0;
  for (const Fid fid : directories) index_.prefetch(lustre::FidHash()(fid));
  for (const Fid fid : directories) {
    prefetchEntry(climbing[count] = index_.guess(lustre::FidHash()(fid)));
    count += climbing[count] != kNoDirectory ? 1 : 0;
  }
  for (size_t level = 0; level < levels && count > 0; ++level) {
    for (const DirectoryId id : std::span(climbing).first(std::exchange(count, 0))) {
      if (entryOf(id).nameLength() == 0) continue;
      names_.prefetch(entryOf(id).namePosition());
      const DirectoryId parent = climbing[count++] = parentOf(id);
      parents_.prefetch(parent);
      entries_.prefetch(parent);
    }
  }
}

DirectoryId DirectoryMap::reserve(Fid fid) {
  if (const DirectoryId id = positionOf(fid); id != kNoDirectory) return id;
  fids_.growTo(uint64_t{count_} + 1);
  parents_.growTo(uint64_t{count_} + 1);
  entries_.growTo(uint64_t{count_} + 1);
  fids_.set(count_, fid);
  parents_.set(count_, kNoDirectory);
  index_.add(count_, [this](DirectoryId id) { return lustre::FidHash()(fids_[id]); });
  return count_++;
}

// The entry goes last, since it tells readers that the rest is there.
void DirectoryMap::store(DirectoryId id, const Directory& directory, uint16_t flags) {
  const bool isNamed = directory.parent.isSet() && directory.name.size() <= Entry::kLongestName &&
                       (flags & Directory::kRoot) == 0;
  const std::string_view name = isNamed ? directory.name : std::string_view();
  parents_.set(id, isNamed ? reserve(directory.parent) : kNoDirectory);
  entries_.set(id, Entry(flags | Directory::kPresent, names_.add(name), name.size()).bits());
}

std::string DirectoryMap::nameOf(Entry entry) const {
  std::string name(entry.nameLength(), '\0');
  copyName(entry, name.data());
  return name;
}

// Where damage repeats a FID, the choice must not depend on which thread came first.
bool DirectoryMap::outranks(const Directory& directory, DirectoryId holder) const {
  const auto rank = [](uint16_t flags, Fid parent, std::string_view name) {
    return std::tuple((flags & Directory::kImported) != 0, (flags & Directory::kRoot) == 0,
                      (flags & Directory::kHidden) != 0, !parent.isSet(), name, parent);
  };
  const Entry held = entryOf(holder);
  const Fid parent = parentOf(holder) == kNoDirectory ? Fid() : fidOf(parentOf(holder));
  return rank(directory.flags, directory.parent, directory.name) < rank(held.flags(), parent, nameOf(held));
}

std::vector<uint32_t> DirectoryMap::add(std::span<const Directory> directories, uint16_t target) {
  std::vector<uint32_t> twins;
  for (const Directory& directory : directories) {
    index_.prefetch(lustre::FidHash()(directory.fid));
    index_.prefetch(lustre::FidHash()(directory.parent));
  }
  for (const Directory& directory : directories) {
    prefetchEntry(index_.guess(lustre::FidHash()(directory.fid)));
    prefetchEntry(index_.guess(lustre::FidHash()(directory.parent)));
  }
  const std::lock_guard lock(mutex_);
  for (const Directory& directory : directories) {
    INOQ_ASSERT(directory.flags < Directory::kInCycle);
    const DirectoryId id = reserve(directory.fid);
    if (const Entry held = entryOf(id); !held.is(Directory::kPresent)) {
      ++present_;
    } else {
      constexpr uint16_t kMayRepeat = Directory::kImported | Directory::kHidden;
      if (((held.flags() | directory.flags) & kMayRepeat) == 0) twins.push_back(directory.inode);
      if (!outranks(directory, id)) continue;
    }
    store(id, directory, directory.flags);
    if ((directory.flags & Directory::kImported) != 0) continue;
    if ((directory.flags & Directory::kRoot) != 0) homeOfRoot_ = target;
    if (directory.fid.isNormal() && directory.fid.seq != lastSequence_) {
      lastSequence_ = directory.fid.seq;
      homeOfSequence_.try_emplace(lastSequence_, target);
    }
  }
  return twins;
}

void DirectoryMap::rename(std::span<const Directory> directories) {
  const std::lock_guard lock(mutex_);
  for (const Directory& named : directories) {
    if (const DirectoryId id = find(named.fid); id != kNoDirectory) store(id, named, entryOf(id).flags());
  }
}

std::optional<uint16_t> DirectoryMap::homeOf(Fid fid) const {
  if (fid.isIgif()) return homeOfRoot_;
  const auto home = homeOfSequence_.find(uint64_t{fid.seq});
  return home == homeOfSequence_.end() ? std::nullopt : std::optional(home->second);
}

void DirectoryMap::seal(FunctionRef<void(DirectoryId)> reportCycle) {
  index_.tidy();
  for (DirectoryId start = 0; start < count_; ++start) {
    if (count_ - start > kLookAhead) prefetchEntry(parentOf(start + kLookAhead));
    DirectoryId at = start;
    for (; at != kNoDirectory && !entryOf(at).is(Directory::kOnTheWay); at = parentOf(at))
      mark(at, Directory::kOnTheWay);
    // Every member is marked, so that the paths do not depend on where the walk began.
    for (; at != kNoDirectory && !entryOf(at).is(Directory::kVisited | Directory::kInCycle);
         at = parentOf(at)) {
      mark(at, Directory::kInCycle);
      reportCycle(at);
    }
    for (at = start; at != kNoDirectory && !entryOf(at).is(Directory::kVisited); at = parentOf(at))
      mark(at, Directory::kVisited);
  }
}

void DirectoryMap::collapseBelow(uint64_t depth) {
  constexpr uint16_t kUnusual = Directory::kHidden | Directory::kEncryptsNames | Directory::kInCycle;
  const auto isNamed = [this](DirectoryId id) { return !entryOf(id).is(Directory::kShard); };
  std::vector<DirectoryId> way;
  for (DirectoryId start = 0; start < count_; ++start) {
    if (count_ - start > kLookAhead) prefetchEntry(parentOf(start + kLookAhead));
    way.clear();
    DirectoryId at = start;
    for (; at != kNoDirectory && way.size() < kLongestCollapse &&
           !entryOf(at).is(kUnusual | Directory::kRoot | Directory::kCollapsed);
         at = parentOf(at))
      way.push_back(at);

    // The ancestor at that depth, once the way down has passed it.
    DirectoryId top =
        at != kNoDirectory && entryOf(at).is(Directory::kCollapsed) ? parentOf(at) : kNoDirectory;
    if (top == kNoDirectory && (at == kNoDirectory || !entryOf(at).is(Directory::kRoot))) continue;
    for (uint64_t level = 0; !way.empty(); way.pop_back()) {
      if (top != kNoDirectory) {
        parents_.set(way.back(), top);
        mark(way.back(), Directory::kShard | Directory::kCollapsed);
      } else if (isNamed(way.back()) && ++level >= depth) {
        top = way.back();
      }
    }
  }
}

}  // namespace inoq
