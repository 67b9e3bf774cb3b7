// The files that own OST objects, as far as the plan asks about their names or layouts.
#pragma once

#include <array>
#include <mutex>
#include <string>
#include <string_view>

#include "base/arena.h"
#include "base/vocabulary.h"
#include "base/wire.h"
#include "join/fid_table.h"
#include "record/source.h"

namespace inoq {

struct Owner {
  lustre::Fid fid;
  uint32_t inode = 0;  // 0 if it is on another server
  std::string_view linkXattr;
  std::string_view fileXattrs;  // each of kFileXattrs with its length, or nothing if they are not needed
  uint16_t target = 0;
  uint16_t links = 0;  // 0 until it has been found
  bool encryptsNames = false;
};

// All owners are wanted before the first is found. Threads may do either at once.
class OwnerIndex {
 public:
  void want(lustre::Fid fid) {
    const std::lock_guard lock(mutex_);
    table_.insert({.fid = fid, .linkXattr = {}, .fileXattrs = {}});
  }

  // Copies the xattrs.
  void found(const Owner& owner) {
    const std::lock_guard lock(mutex_);
    Owner& entry = *table_.insert(owner).first;
    // Not the FID, which other threads are comparing.
    entry.inode = owner.inode;
    entry.linkXattr = xattrs_.keep(owner.linkXattr);
    entry.fileXattrs = xattrs_.keep(owner.fileXattrs);
    entry.target = owner.target;
    entry.links = owner.links;
    entry.encryptsNames = owner.encryptsNames;
  }

  const FidTable<Owner>& all() const { return table_; }

  // Null unless it has been found.
  const Owner* find(lustre::Fid fid) const {
    const Owner* const owner = table_.find(fid);
    return owner != nullptr && owner->links != 0 ? owner : nullptr;
  }

  // One of kFileXattrs. Throws Damage.
  Fact<Bytes> fileXattr(lustre::Fid fid, std::string_view name) const {
    const Owner* const owner = find(fid);
    if (owner == nullptr) return Fact<Bytes>::missing(cause::kOwner);
    if (owner->fileXattrs.empty()) return Fact<Bytes>::missing(cause::kDamage);
    WireReader in(owner->fileXattrs);
    for (const std::string_view each : kFileXattrs) {
      const std::string_view value = in.getText();
      if (each == name && !value.empty()) return Fact<Bytes>::of(Bytes(value));
    }
    return Fact<Bytes>::absent();
  }

 private:
  std::mutex mutex_;
  FidTable<Owner> table_;
  Arena xattrs_;
};

}  // namespace inoq
