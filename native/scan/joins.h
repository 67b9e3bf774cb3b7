// What one target knows that another needs: the shards of striped directories, OST objects, and their owners.
#pragma once

#include <array>
#include <mutex>
#include <span>
#include <vector>

#include "base/arena.h"
#include "scan/fid_table.h"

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
};

class ShardIndex {
 public:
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

struct [[gnu::packed, gnu::aligned(4)]] OstObject {
  lustre::Fid fid;
  uint64_t size = 0;
  uint64_t blocks = 0;
  int64_t atime = 0, mtime = 0, ctime = 0;
};

class ObjectIndex {
 public:
  void add(std::span<const OstObject> objects) {
    const std::lock_guard lock(mutex_);
    for (const OstObject& object : objects) table_.insert(object);
  }
  const OstObject* find(lustre::Fid fid) const { return table_.find(fid); }

 private:
  std::mutex mutex_;
  FidTable<OstObject> table_;
};

// A file that owns an OST object whose name is needed.
struct Owner {
  lustre::Fid fid;
  uint32_t inode = 0;  // 0 if it is on another server
  std::string_view linkXattr;
  uint16_t target = 0;
  uint16_t links = 0;  // 0 until it has been found
  bool encryptsNames = false;
};

// All owners are wanted before the first is found.
class OwnerIndex {
 public:
  void want(lustre::Fid fid) {
    const std::lock_guard lock(mutex_);
    table_.insert({.fid = fid, .linkXattr = {}});
  }
  // Copies the xattr.
  void found(Owner owner) {
    const std::lock_guard lock(mutex_);
    owner.linkXattr = xattrs_.keep(owner.linkXattr);
    Owner& entry = *table_.insert(owner).first;
    // Not the FID, which other threads are comparing.
    entry.inode = owner.inode;
    entry.linkXattr = owner.linkXattr;
    entry.target = owner.target;
    entry.links = owner.links;
    entry.encryptsNames = owner.encryptsNames;
  }
  const FidTable<Owner>& all() const { return table_; }

 private:
  std::mutex mutex_;
  FidTable<Owner> table_;
  Arena xattrs_;
};

}  // namespace inoq
