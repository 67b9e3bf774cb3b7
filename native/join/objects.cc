#include "join/objects.h"

#include <algorithm>

namespace inoq {

uint32_t ObjectIndex::positionOf(uint64_t key) const {
  return index_.find(hashOf(key), [&](uint32_t position) { return entries_[position].key == key; });
}

void ObjectIndex::add(std::span<const OstObject> objects) {
  static_assert(sizeof(Entry) == 28);
  const std::lock_guard lock(mutex_);
  for (const OstObject& object : objects) {
    const auto [atime, mtime, ctime] = object.times;
    const uint64_t sequence =
        sequences_.try_emplace(uint64_t{object.fid.seq}, sequences_.size()).first->second;
    if (sequence >> 16 != 0 || object.size >> 44 != 0 || object.blocks >> 36 != 0 ||
        (atime | mtime | ctime) >> 32 != 0) {
      outsized_.emplace(object.fid, object);
      continue;
    }
    const uint64_t key = sequence << 32 | object.fid.oid;
    if (positionOf(key) != HashIndex::kNone) continue;
    entries_.growTo(uint64_t{count_} + 1);
    entries_.set(count_, {key, object.size, object.blocks, static_cast<uint32_t>(atime),
                          static_cast<uint32_t>(mtime), static_cast<uint32_t>(ctime)});
    index_.add(count_++, [this](uint32_t position) { return hashOf(entries_[position].key); });
  }
  index_.tidy();
}

std::optional<OstObject> ObjectIndex::find(lustre::Fid fid) const {
  const auto sequence = sequences_.find(uint64_t{fid.seq});
  const uint32_t position =
      sequence == sequences_.end() ? HashIndex::kNone : positionOf(sequence->second << 32 | fid.oid);
  if (position != HashIndex::kNone) {
    const Entry entry = entries_[position];
    return OstObject{fid, entry.size, entry.blocks, {entry.atime, entry.mtime, entry.ctime}};
  }
  const auto outsized = outsized_.find(fid);
  return outsized == outsized_.end() ? std::nullopt : std::optional(outsized->second);
}

}  // namespace inoq
