// Which inodes are in use, where the descriptors and bitmaps cannot be believed: the tables themselves then
// tell.
#pragma once

#include <cstdint>
#include <deque>
#include <mutex>
#include <vector>

#include "base/bytes.h"
#include "base/function_ref.h"
#include "ext4/groups.h"

namespace inoq::ext4 {

// Safe to share between threads.
class Census {
 public:
  // Decides which groups are in doubt, and raises their `usedLimit` to the whole table.
  void choose(const Superblock& super, std::vector<Group>& groups);
  bool covers(uint32_t group) const { return group < doubts_.size() && doubts_[group].holds; }

  // A bitmap for a group that it covers, made at the first call. `recorded` gives the one on the device, and
  // may throw Damage.
  Bytes bitmapOf(const Device& device, const Superblock& super, uint32_t number, const Group& group,
                 FunctionRef<Bytes()> recorded) const;

 private:
  struct Doubt {
    bool holds = false;
    uint32_t claimedLimit = 0;
    std::mutex mutex;
    std::vector<uint8_t> bitmap;
  };

  // Empty if no group is in doubt.
  mutable std::deque<Doubt> doubts_;
};

}  // namespace inoq::ext4
