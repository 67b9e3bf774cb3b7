// One device of a scan, and the work that is still to be done on it.
#pragma once

#include <algorithm>
#include <deque>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "base/arena.h"
#include "ext4/inode_set.h"
#include "ext4/volume.h"
#include "io/page_cache.h"
#include "record/origin.h"
#include "record/source.h"

namespace inoq {

// Copies of inodes that were put off, where they are so few that reading them again would mean a seek for
// each.
struct HeldInodes {
  std::vector<uint32_t> numbers;
  std::string bytes;

  void add(const ext4::Inode& inode) {
    numbers.push_back(inode.number());
    bytes.append(inode.raw().text());
  }
  void clear() {
    numbers.clear();
    bytes.clear();
  }
  template <class Visit>
  void forEach(const Visit& visit) const {
    const size_t size = bytes.size() / std::max<size_t>(numbers.size(), 1);
    for (size_t i = 0; i < numbers.size(); ++i)
      visit(ext4::Inode(numbers[i], Bytes(bytes).slice(i * size, size)));
  }
};

// Neighbouring blocks of one directory, or entries kept in its inode.
struct DirectoryRun {
  uint64_t block = 0;  // or a position in `inlineEntries`
  lustre::Fid fid;
  uint32_t inode = 0;
  uint32_t checksumSeed = 0;
  uint16_t length = 0;  // 0 for inline entries
  bool encryptsNames = false;
};

struct FoundName {
  uint32_t inode = 0;
  Link link;
};

struct Target {
  Target(std::string path, IoGate& gate) : volume(std::move(path), gate) {}

  ext4::Volume volume;
  Origin origin;
  uint16_t position = 0;  // in its file system's list
  bool listed = true;
  uint32_t rootInode = 0;  // of the root that users see; 0 if it is elsewhere
  std::optional<PageCache> pageCache;
  ext4::InodeSet internal{volume.super().inodeCount};
  // By group number plus one. Their inodes are all read, and most may be blank.
  ext4::InodeSet groupsWithoutBitmap{volume.super().groupCount};

  // Guards the containers below while threads add to them.
  std::mutex mutex;

  // Inodes to be evaluated again once more is known.
  ext4::InodeSet putOff{volume.super().inodeCount};
  std::vector<HeldInodes> held;
  // Inodes with one name, to be evaluated when a directory gives it. They need no memory but this bit.
  ext4::InodeSet wantsName{volume.super().inodeCount};
  // Inodes whose names are gathered in `names` first, so that all are known at once.
  ext4::InodeSet wantsAllNames{volume.super().inodeCount};
  ext4::InodeSet hasAllNames{volume.super().inodeCount};
  std::vector<FoundName> names;  // sorted
  Arena nameText;
  // On plain ext: the directories in the map that have no name yet.
  ext4::InodeSet unnamedDirectories{volume.super().inodeCount};

  std::vector<DirectoryRun> directoryRuns;
  std::deque<std::string> inlineEntries;
  std::atomic<uint64_t> directoryBlockCount{0};
  std::atomic<bool> hasDamagedDirectory{false};
  // The stubs that stand in directories for objects on other MDTs.
  std::unordered_map<uint32_t, lustre::Fid> agents;

  std::span<const FoundName> namesOf(uint32_t inode) const {
    const auto first = std::partition_point(names.begin(), names.end(),
                                            [&](const FoundName& name) { return name.inode < inode; });
    return {first,
            std::find_if(first, names.end(), [&](const FoundName& name) { return name.inode != inode; })};
  }
  // It holds directories that users see.
  bool hasNamespace() const { return !origin.isOst(); }
};

}  // namespace inoq
