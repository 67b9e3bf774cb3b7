// Names that are in the directories of one server, for files on another. Such an entry leads to an agent
// inode, which has the file's FID.
#pragma once

#include <algorithm>
#include <atomic>
#include <mutex>
#include <span>
#include <tuple>
#include <vector>

#include "base/arena.h"
#include "join/fid_ranges.h"
#include "record/source.h"

namespace inoq {

struct RemoteName {
  lustre::Fid file;
  Link link;
};

// Threads may add at once, until it is sealed.
class NameList {
 public:
  void add(lustre::Fid file, Link link) {
    const std::lock_guard lock(mutex_);
    link.name = text_.keep(link.name);
    names_.push_back({file, link});
  }
  void seal() {
    const auto key = [](const RemoteName& one) {
      return std::tuple(one.file, one.link.parent, one.link.name);
    };
    std::ranges::sort(names_, {}, key);
    const auto isSame = [&](const RemoteName& a, const RemoteName& b) { return key(a) == key(b); };
    names_.erase(std::unique(names_.begin(), names_.end(), isSame), names_.end());
  }

  std::span<const RemoteName> all() const { return names_; }
  std::span<const RemoteName> of(lustre::Fid file) const {
    return {std::ranges::lower_bound(names_, file, {}, &RemoteName::file),
            std::ranges::upper_bound(names_, file, {}, &RemoteName::file)};
  }

 private:
  std::mutex mutex_;
  std::vector<RemoteName> names_;
  Arena text_;
};

struct RemoteNames {
  bool isAskedFor(lustre::Fid file) const {
    std::vector<uint32_t> shares;
    return askers.find(file, shares), !shares.empty();
  }

  // What other servers have found for the files here, and for the owners of the objects here.
  NameList received;
  // What they ask for; whether these targets have such an agent, and so must be searched; and the result.
  RangeTable askers;
  std::atomic<bool> hasAgentAskedFor{false};
  NameList found;
};

}  // namespace inoq
