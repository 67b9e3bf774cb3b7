// The stripes of striped directories, which may lie on any MDT.
#pragma once

#include <array>
#include <mutex>
#include <span>
#include <vector>

#include "lustre/fid.h"

namespace inoq {

// Whole seconds, as a Lustre client sees them: access, modification, change.
using Seconds = std::array<int64_t, 3>;

struct Shard {
  lustre::Fid master;
  lustre::Fid fid;
  uint32_t stripe = 0;
  uint32_t mdt = 0;
  uint64_t size = 0;
  uint64_t blocks = 0;
  Seconds times{};
  uint32_t links = 0;
  enum Contents : uint32_t { kNotRead, kEmpty, kNotEmpty } contents = kNotRead;
  uint64_t entries = 0;  // only if the plan counts them
};

class ShardIndex {
 public:
  // Threads may add at once, until it is sealed.
  void add(const Shard& shard) {
    const std::lock_guard lock(mutex_);
    shards_.push_back(shard);
  }
  void seal();

  // In stripe order.
  std::span<const Shard> of(lustre::Fid master) const;
  const std::vector<Shard>& all() const { return shards_; }

 private:
  std::mutex mutex_;
  std::vector<Shard> shards_;
};

}  // namespace inoq
