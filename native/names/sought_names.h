// The inodes of one target whose names have to come from directories, and the names that have turned up. That
// is all of them on plain ext, and on an MDT those that link xattrs do not give.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>
#include <span>
#include <tuple>
#include <vector>

#include "base/arena.h"
#include "ext4/inode_set.h"
#include "record/source.h"

namespace inoq {

struct FoundName {
  uint32_t inode = 0;
  Link link;
};

class SoughtNames {
 public:
  explicit SoughtNames(uint32_t highestInode)
      : singles_(highestInode), directories_(highestInode), wanted_(highestInode), gathered_(highestInode) {}

  // Threads may change these sets at once.
  // Files with one name, on which the plan runs when a directory gives it. They need no memory but this bit.
  ext4::InodeSet& singles() { return singles_; }
  // On plain ext: the directories in the map that have no name yet.
  ext4::InodeSet& directories() { return directories_; }

  // For a file whose names must all be known at once. True the first time.
  bool wantAll(uint32_t inode) { return wanted_.insert(inode); }
  bool wantsAll(uint32_t inode) const { return wanted_.contains(inode); }
  // Whether a search has been made since they were wanted.
  bool hasAll(uint32_t inode) const { return gathered_.contains(inode); }
  bool lacksAny() const {
    bool lacks = false;
    wanted_.forEach([&](uint32_t inode) { return !(lacks = !gathered_.contains(inode)); });
    return lacks;
  }

  // On a mounted file system an entry can move while it is sought. False once that has been tried often
  // enough.
  bool seekAgain(uint32_t inode) {
    constexpr int kMostSearches = 6;
    if (searches_ >= kMostSearches) return false;
    gathered_.erase(inode);
    return true;
  }
  // The next search repeats one, and so needs to know where the directories' blocks are now.
  bool isRepeated() const { return searches_ > 0 && lacksAny(); }

  // A search: threads may add at once between these two.
  void beginSearch() { found_.clear(); }
  void add(uint32_t inode, Link link) {
    const std::lock_guard lock(mutex_);
    link.name = text_.keep(link.name);
    found_.push_back({inode, link});
  }
  void endSearch() {
    ++searches_;
    const auto key = [](const FoundName& name) {
      return std::tuple(name.inode, name.link.parent, name.link.name);
    };
    std::ranges::sort(found_, {}, key);
    const auto isSame = [&](const FoundName& a, const FoundName& b) { return key(a) == key(b); };
    found_.erase(std::unique(found_.begin(), found_.end(), isSame), found_.end());
    wanted_.forEach([&](uint32_t inode) { return gathered_.insert(inode), true; });
  }

  std::span<const FoundName> of(uint32_t inode) const {
    const auto first = std::partition_point(found_.begin(), found_.end(),
                                            [&](const FoundName& name) { return name.inode < inode; });
    return {first,
            std::find_if(first, found_.end(), [&](const FoundName& name) { return name.inode != inode; })};
  }

  // A directory could not be read in full, so a missing name is explained. Set between passes.
  bool mayBeLost() const { return mayBeLost_; }
  void noteLoss() { mayBeLost_ = true; }

 private:
  ext4::InodeSet singles_;
  ext4::InodeSet directories_;
  ext4::InodeSet wanted_;
  ext4::InodeSet gathered_;
  std::mutex mutex_;
  std::vector<FoundName> found_;
  Arena text_;
  int searches_ = 0;
  bool mayBeLost_ = false;
};

}  // namespace inoq
