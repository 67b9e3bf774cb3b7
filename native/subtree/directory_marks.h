// What only a directory's own inode and blocks can tell: whether it passes a test before -prune, and whether
// it holds a marker. Each such question is a column, with a byte for each directory on the map.
#pragma once

#include <deque>
#include <mutex>
#include <string>
#include <unordered_map>
#include <vector>

#include "base/wire.h"
#include "names/directory_map.h"
#include "subtree/mark.h"

namespace inoq {

class DirectoryMarks {
 public:
  // The first `markerCount` columns are of markers, which a striped directory keeps in its shards.
  DirectoryMarks(const DirectoryMap& map, Allowance& allowance, size_t markerCount, size_t columnCount);

  // Once the map is sealed.
  void open();
  // Threads may call these three at once.
  void set(DirectoryId directory, size_t column, Mark known) { columns_[column].set(directory, known); }
  void addMaster(lustre::Fid master, uint32_t stripeCount);
  void addShard(lustre::Fid master, lustre::Fid shard);
  // Gives the masters the markers of their shards.
  void close();

  Mark of(DirectoryId directory, size_t column) const {
    const Mark known = directory == kNoDirectory ? mark::kNotSet : columns_[column][directory];
    return known != mark::kNotSet ? known : mark::unknown(cause::kPath);
  }

  // For another server, before `close`: all that is known of a directory, which need not be on its map.
  void write(DirectoryId directory, WireWriter& out) const;
  // Before `open`. Throws Damage.
  void read(WireReader& in);
  // Whether its master's server needs to hear of it.
  bool isMarkedShard(DirectoryId directory) const {
    return markerCount_ > 0 && map_.entryOf(directory).is(Directory::kShard);
  }

 private:
  struct Stripes {
    uint32_t expected = 0;
    std::vector<lustre::Fid> shards;
  };

  Mark ofShard(lustre::Fid shard, size_t column) const;

  const DirectoryMap& map_;
  const size_t markerCount_;
  std::deque<PagedArray<Mark>> columns_;
  std::mutex mutex_;
  std::unordered_map<lustre::Fid, Stripes, lustre::FidHash> striped_;  // by master
  std::unordered_map<lustre::Fid, std::string, lustre::FidHash> imported_;
};

}  // namespace inoq
