// Paths before the directory map is complete, so that matches show at once, -quit need not wait for the whole
// table, and few inodes are read twice. Ancestors come from the map so far, or else through the OI files.
// Each of those costs a few seeks, so there is a budget. Anything out of the ordinary is left for later.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "ext4/xattrs.h"
#include "lustre/object_index.h"
#include "scan/directory_map.h"
#include "scan/target.h"

namespace inoq {

class EarlyPaths {
 public:
  explicit EarlyPaths(DirectoryMap& map) : map_(map) {}

  // Before the threads start.
  void openIndexes(std::span<const std::unique_ptr<Target>> targets, size_t lookUps);
  // A scan earns further look-ups as it reads on, so few that their seeks hardly slow it.
  void creditSlice();

  // Gives the names from `directory` up to the root, if it can tell; an empty one for a shard.
  bool climb(lustre::Fid directory, std::vector<std::string_view>& names);

 private:
  struct Step {
    lustre::Fid parent;  // unset for the root
    std::string name;    // empty for the root and for a shard
  };

  // Null if the OI files cannot tell. A step never moves.
  const Step* stepFrom(lustre::Fid directory);
  std::optional<Step> read(const Target& target, uint32_t number, lustre::Fid directory);

  DirectoryMap& map_;
  std::atomic<uint64_t> slices_{0};
  std::atomic<int64_t> lookUpsLeft_{0};
  std::mutex mutex_;
  std::vector<std::pair<const Target*, lustre::ObjectIndexFiles>> indexes_;
  std::unordered_map<lustre::Fid, std::optional<Step>, lustre::FidHash> steps_;
  ReadBuffer buffer_;
  ext4::XattrSet xattrs_;
};

}  // namespace inoq
