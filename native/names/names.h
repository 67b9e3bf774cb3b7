// All that the threads share to name the files of one file system.
#pragma once

#include <atomic>
#include <deque>
#include <memory>
#include <mutex>
#include <unordered_map>

#include "base/memory_budget.h"
#include "mount/fid_paths.h"
#include "names/ancestor_look_ups.h"
#include "names/directory_map.h"
#include "names/path_cache.h"
#include "names/remote_names.h"
#include "names/sought_names.h"
#include "target/file_system.h"

namespace inoq {

class Names {
 public:
  struct Place {
    const Target* target;
    uint32_t inode;
  };

  Names(const FileSystem& system, MemoryBudget& memory, Control& control)
      : system_(system),
        map_(memory.tables(), expectedDirectories(system)),
        fidPaths_(system.mount(), control) {
    for (const auto& target : system.targets()) sought_.emplace_back(target->super().inodeCount);
  }

  const FileSystem& system() const { return system_; }
  DirectoryMap& map() { return map_; }
  // Null until it is opened, which is for a sealed map, while no other thread runs.
  PathCache* pathCache() const { return pathCache_.get(); }
  void openPathCache(Allowance& allowance) {
    if (!pathCache_) pathCache_ = PathCache::make(allowance, map_.size());
  }
  AncestorLookUps& lookUps() { return lookUps_; }
  const FidPaths& fidPaths() const { return fidPaths_; }
  SoughtNames& soughtOn(const Target& target) { return sought_[target.position()]; }

  RemoteNames& remote() { return remote_; }
  bool mayHaveNameElsewhere(lustre::Fid fid) const {
    return system_.mdtCount() > 1 || !remote_.received.of(fid).empty();
  }

  // Has the next search gather all the names of a file, also those in directories on other MDTs.
  void seekAll(Place file, lustre::Fid fid) {
    if (!soughtOn(*file.target).wantAll(file.inode) || !mayHaveNameElsewhere(fid)) return;
    const std::lock_guard lock(mutex_);
    soughtByFid_.try_emplace(fid, file);
  }
  // A name from another MDT. During a search, when nobody seeks more.
  void offer(const RemoteName& name) {
    if (const auto sought = soughtByFid_.find(name.file); sought != soughtByFid_.end())
      soughtOn(*sought->second.target).add(sought->second.inode, name.link);
  }

  // A name cannot be judged without the map, although no path is needed.
  void askForMap() { isMapAskedFor_ = true; }
  bool isMapAskedFor() const { return isMapAskedFor_; }

 private:
  static uint64_t expectedDirectories(const FileSystem& system) {
    uint64_t count = 0;
    for (const auto& target : system.targets())
      count += target->hasNamespace() ? target->expectedDirectories() : 0;
    return count;
  }

  const FileSystem& system_;
  DirectoryMap map_;
  std::unique_ptr<PathCache> pathCache_;
  AncestorLookUps lookUps_;
  FidPaths fidPaths_;
  std::deque<SoughtNames> sought_;  // by target
  RemoteNames remote_;
  std::mutex mutex_;
  std::unordered_map<lustre::Fid, Place, lustre::FidHash> soughtByFid_;
  std::atomic<bool> isMapAskedFor_{false};
};

}  // namespace inoq
