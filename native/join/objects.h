// The sizes and times of the objects of joined OSTs, in 28 bytes each and an index.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <unordered_map>

#include "io/hash_index.h"
#include "join/shards.h"

namespace inoq {

struct OstObject {
  lustre::Fid fid;
  uint64_t size = 0;
  uint64_t blocks = 0;
  Seconds times{};
};

// All are added before the first is sought.
class ObjectIndex {
 public:
  ObjectIndex(Allowance& allowance, uint64_t expected) : entries_(allowance), index_(allowance, expected) {}

  // Threads may add at once. Throws Failure.
  void add(std::span<const OstObject> objects);
  std::optional<OstObject> find(lustre::Fid fid) const;

 private:
  struct [[gnu::packed]] Entry {
    uint64_t key : 48;  // the number that `sequences_` gives its sequence, and its oid
    uint64_t size : 44;
    uint64_t blocks : 36;
    uint32_t atime, mtime, ctime;
  };

  static uint64_t hashOf(uint64_t key) { return lustre::FidHash()({key, 0}); }
  uint32_t positionOf(uint64_t key) const;

  std::mutex mutex_;
  std::unordered_map<uint64_t, uint64_t> sequences_;
  PagedArray<Entry> entries_;
  HashIndex index_;
  uint32_t count_ = 0;
  // Those with a value that no entry can hold, such as a time before 1970.
  std::unordered_map<lustre::Fid, OstObject, lustre::FidHash> outsized_;
};

}  // namespace inoq
