// Paths before the directory map is complete, through the OI files, so that the first matches show at once
// and -quit need not wait for the whole table. Each directory costs a few seeks, so there is a budget.
// Anything out of the ordinary is left to the map.
#pragma once

#include <atomic>
#include <memory>
#include <mutex>
#include <optional>
#include <unordered_map>

#include "ext4/xattrs.h"
#include "lustre/object_index.h"
#include "scan/target.h"

namespace inoq {

class EarlyPaths {
 public:
  // Before the threads start.
  void open(std::span<const std::unique_ptr<Target>> targets, size_t lookUps);
  bool isOpen() const { return lookUpsLeft_.load(std::memory_order_relaxed) > 0; }

  // Appends what goes before the name of a file in this directory, if it can tell.
  bool appendPrefix(lustre::Fid directory, Buffer& out);

 private:
  struct Step {
    lustre::Fid parent;  // unset for the root
    std::string name;    // empty for the root and for a shard
  };

  const std::optional<Step>& stepFrom(lustre::Fid directory);
  std::optional<Step> read(const Target& target, uint32_t inode, lustre::Fid directory);

  std::mutex mutex_;
  std::atomic<int64_t> lookUpsLeft_{0};
  std::vector<std::pair<const Target*, lustre::ObjectIndexFiles>> indexes_;
  std::unordered_map<lustre::Fid, std::optional<Step>, lustre::FidHash> steps_;
  uint64_t answers_ = 0;
  ReadBuffer buffer_;
  ext4::XattrSet xattrs_;
};

}  // namespace inoq
