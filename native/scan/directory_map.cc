#include "scan/directory_map.h"

#include <tuple>

namespace inoq {

std::vector<uint32_t> DirectoryMap::add(std::span<const Directory> directories) {
  std::vector<uint32_t> twins;
  const std::lock_guard lock(mutex_);
  for (const Directory& directory : directories) {
    const auto [entry, isNew] = table_.insert(directory);
    // Where damage repeats a FID, the choice must not depend on which thread came first.
    const auto rank = [](const Directory& one) {
      return std::tuple(one.is(Directory::kImported), one.target, one.inode);
    };
    constexpr uint8_t kMayRepeat = Directory::kImported | Directory::kHidden;
    if (!isNew && !entry->is(kMayRepeat) && !directory.is(kMayRepeat)) twins.push_back(directory.inode);
    if (!isNew && rank(*entry) <= rank(directory)) continue;
    *entry = directory;
    entry->setName(directory.parentFid, names_.keep(directory.name()));
    if (directory.is(Directory::kImported)) continue;
    hasRoot_ |= directory.is(Directory::kRoot);
    if (directory.fid.isNormal() && directory.fid.seq != lastSequence_) {
      lastSequence_ = directory.fid.seq;
      localSequences_.insert(lastSequence_);
    }
  }
  return twins;
}

std::optional<lustre::Fid> DirectoryMap::climb(lustre::Fid directory, std::vector<std::string_view>& names) {
  const std::lock_guard lock(mutex_);
  for (const Directory* at = nullptr; (at = table_.find(directory)) != nullptr; directory = at->parentFid) {
    if (at->is(Directory::kHidden | Directory::kEncryptsNames)) return std::nullopt;
    if (at->is(Directory::kRoot)) return lustre::Fid();
    if (!at->parentFid.isSet() || names.size() >= kLongestClimb) return std::nullopt;
    names.push_back(at->is(Directory::kShard) ? "" : at->name());
  }
  return directory;
}

void DirectoryMap::rename(std::span<const Directory> names) {
  const std::lock_guard lock(mutex_);
  for (const Directory& named : names) {
    if (Directory* const entry = table_.find(named.fid))
      entry->setName(named.parentFid, names_.keep(named.name()));
  }
}

bool DirectoryMap::isGone(lustre::Fid fid) const {
  return (fid.isIgif() ? hasRoot_ : localSequences_.contains(uint64_t{fid.seq})) && find(fid) == nullptr;
}

void DirectoryMap::link(FunctionRef<void(const Directory&)> reportCycle) {
  for (Directory& directory : table_) {
    directory.parent = directory.is(Directory::kRoot) ? nullptr : table_.find(directory.parentFid);
  }
  enum : uint8_t { kUnvisited, kOnTheWay, kDone };
  const auto up = [](Directory* directory) { return const_cast<Directory*>(directory->parent); };
  std::vector<Directory*> way;
  for (Directory& start : table_) {
    Directory* at = &start;
    for (; at != nullptr && at->visit == kUnvisited; at = up(at)) {
      at->visit = kOnTheWay;
      way.push_back(at);
    }
    // Every member loses its parent, so that the paths do not depend on where the walk began.
    if (at != nullptr && at->visit == kOnTheWay) {
      while (!at->is(Directory::kInCycle)) {
        reportCycle(*at);
        at->flags |= Directory::kInCycle;
        at = const_cast<Directory*>(std::exchange(at->parent, nullptr));
      }
    }
    for (Directory* const visited : way) visited->visit = kDone;
    way.clear();
  }
}

}  // namespace inoq
