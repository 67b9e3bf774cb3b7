// Finds, through the OI files, directories that are not on the map yet. So the first matches show at once,
// and -quit need not wait for the whole table. Each look-up costs a few seeks, so there is a budget. Anything
// out of the ordinary is left for later.
#pragma once

#include <atomic>
#include <mutex>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "ext4/xattrs.h"
#include "lustre/object_index.h"
#include "target/file_system.h"

namespace inoq {

class AncestorLookUps {
 public:
  struct Step {
    lustre::Fid parent;  // unset for the root
    std::string name;    // empty for the root and for a shard
  };

  // Before the threads start.
  void open(const FileSystem& system, size_t lookUps);

  // Threads may call these at once.
  // A scan earns further look-ups as it reads on, so few that their seeks hardly slow it.
  void creditSlice();
  // Null if the OI files cannot tell. A step never moves.
  const Step* stepFrom(lustre::Fid directory);

 private:
  std::optional<Step> read(const Target& target, uint32_t number, lustre::Fid directory);

  std::atomic<uint64_t> slices_{0};
  std::atomic<int64_t> lookUpsLeft_{0};
  std::mutex mutex_;
  std::vector<std::pair<const Target*, lustre::ObjectIndexFiles>> indexes_;
  std::unordered_map<lustre::Fid, std::optional<Step>, lustre::FidHash> steps_;
  ReadBuffer buffer_;
  ext4::XattrSet xattrs_;
};

}  // namespace inoq
