#include "join/shards.h"

#include <algorithm>
#include <tuple>

namespace inoq {

void ShardIndex::seal() {
  const auto key = [](const Shard& shard) { return std::tuple(shard.master, shard.stripe, shard.fid); };
  std::ranges::sort(shards_, {}, key);
  // Two shares hold the master if damage has mixed up their sequences.
  shards_.erase(std::unique(shards_.begin(), shards_.end(),
                            [&](const Shard& a, const Shard& b) { return key(a) == key(b); }),
                shards_.end());
}

std::span<const Shard> ShardIndex::of(lustre::Fid master) const {
  const auto first = std::partition_point(shards_.begin(), shards_.end(),
                                          [&](const Shard& shard) { return shard.master < master; });
  const auto last =
      std::partition_point(first, shards_.end(), [&](const Shard& shard) { return shard.master == master; });
  return {first, last};
}

}  // namespace inoq
