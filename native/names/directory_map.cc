#include "names/directory_map.h"

#include <mutex>
#include <tuple>

#include "base/assert.h"

namespace inoq {

using lustre::Fid;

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
    prefetch(directory.fid);
    prefetch(directory.parent);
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

}  // namespace inoq
