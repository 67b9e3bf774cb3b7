// The given targets of one Lustre file system, or one plain device, and what is known across them.
#pragma once

#include <memory>
#include <optional>

#include "mount/fid_paths.h"
#include "scan/directory_map.h"
#include "scan/early_paths.h"
#include "scan/joins.h"
#include "scan/request.h"
#include "scan/target.h"

namespace inoq {

struct FileSystem {
  std::vector<std::unique_ptr<Target>> targets;  // OSTs first
  size_t mdtCount = 0;
  size_t ostCount = 0;
  Mount mount;
  std::optional<FidPaths> fidPaths;

  DirectoryMap directories;
  EarlyPaths earlyPaths{directories};
  ShardIndex shards;
  ObjectIndex objects;
  OwnerIndex owners;

  // These change only between passes. Until they are set, a file that needs what they stand for is put off.
  bool isSurveyed = false;  // the shards and owners are complete
  bool isMapLinked = false;
  // A name cannot be judged without the map, although no path is needed.
  std::atomic<bool> wantsMap{false};
  // The bytes left for copies of inodes that are put off.
  std::atomic<int64_t> holdingBudget{int64_t{64} << 20};

  // The files in some target's `wantsAllNames`, since their names may be on another MDT.
  std::mutex soughtMutex;
  std::unordered_map<lustre::Fid, std::pair<Target*, uint32_t>, lustre::FidHash> sought;

  bool isLustre() const { return mdtCount + ostCount > 0; }
  void seekAllNames(Target& target, uint32_t inode, lustre::Fid fid);
};

// Opens the devices and groups them. Throws Failure.
std::vector<std::unique_ptr<FileSystem>> openFileSystems(const std::vector<DeviceRequest>& devices,
                                                         IoGate& gate);

}  // namespace inoq
