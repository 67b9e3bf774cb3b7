#include "subtree/directory_marks.h"

#include <algorithm>

namespace inoq {

using lustre::Fid;

DirectoryMarks::DirectoryMarks(const DirectoryMap& map, Allowance& allowance, size_t markerCount,
                               size_t columnCount)
    : map_(map), markerCount_(markerCount) {
  for (size_t column = 0; column < columnCount; ++column) columns_.emplace_back(allowance);
}

void DirectoryMarks::open() {
  for (PagedArray<Mark>& column : columns_) column.growTo(map_.idCount());
  for (const auto& [fid, marks] : imported_) {
    const DirectoryId id = map_.find(fid);
    if (id == kNoDirectory || !map_.entryOf(id).is(Directory::kImported)) continue;
    for (size_t column = 0; column < marks.size(); ++column)
      set(id, column, static_cast<Mark>(marks[column]));
  }
}

void DirectoryMarks::addMaster(Fid master, uint32_t stripeCount) {
  const std::lock_guard lock(mutex_);
  if (markerCount_ > 0) striped_[master].expected = stripeCount;
}

void DirectoryMarks::addShard(Fid master, Fid shard) {
  const std::lock_guard lock(mutex_);
  if (markerCount_ > 0) striped_[master].shards.push_back(shard);
}

Mark DirectoryMarks::ofShard(Fid shard, size_t column) const {
  const DirectoryId id = map_.find(shard);
  if (id != kNoDirectory) return of(id, column);
  const auto imported = imported_.find(shard);
  const Mark known =
      imported == imported_.end() ? mark::kNotSet : static_cast<Mark>(imported->second[column]);
  return known != mark::kNotSet ? known : mark::unknown(cause::kShards);
}

void DirectoryMarks::close() {
  for (auto& [master, stripes] : striped_) {
    const DirectoryId id = map_.find(master);
    if (id == kNoDirectory) continue;
    // A shard can arrive by itself, and again as an ancestor.
    std::ranges::sort(stripes.shards);
    stripes.shards.erase(std::unique(stripes.shards.begin(), stripes.shards.end()), stripes.shards.end());
    for (size_t column = 0; column < markerCount_; ++column) {
      Mark merged = of(id, column);
      if (stripes.shards.size() < stripes.expected)
        merged = mark::either(merged, mark::unknown(cause::kShards));
      for (const Fid shard : stripes.shards) merged = mark::either(merged, ofShard(shard, column));
      set(id, column, merged);
    }
  }
  striped_ = {};
  imported_ = {};
}

void DirectoryMarks::write(DirectoryId directory, WireWriter& out) const {
  const Fid fid = map_.fidOf(directory);
  const bool hasMaster = isMarkedShard(directory) && map_.parentOf(directory) != kNoDirectory;
  const auto stripes = striped_.find(fid);
  out.put(fid);
  out.put(hasMaster ? map_.fidOf(map_.parentOf(directory)) : Fid());
  out.put(stripes == striped_.end() ? 0 : stripes->second.expected);
  for (const PagedArray<Mark>& column : columns_) out.put(column[directory]);
}

void DirectoryMarks::read(WireReader& in) {
  const auto fid = in.get<Fid>();
  if (const auto master = in.get<Fid>(); master.isSet()) addShard(master, fid);
  if (const auto stripeCount = in.get<uint32_t>(); stripeCount != 0) addMaster(fid, stripeCount);
  std::string marks(columns_.size(), '\0');
  for (char& known : marks) {
    known = in.get<char>();
    if (static_cast<Mark>(known) > mark::kLast) throw Damage("a directory has an impossible mark");
  }
  imported_[fid] = std::move(marks);
}

}  // namespace inoq
