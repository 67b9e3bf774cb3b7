// Entries found by their `fid`. They never move, and the index costs 11 to 21 bytes for each. Not
// synchronized.
#pragma once

#include <utility>
#include <vector>

#include "base/stable_vector.h"
#include "lustre/fid.h"

namespace inoq {

template <class Entry>
class FidTable {
 public:
  size_t size() const { return entries_.size(); }
  auto begin() { return entries_.begin(); }
  auto end() { return entries_.end(); }
  auto begin() const { return entries_.begin(); }
  auto end() const { return entries_.end(); }

  const Entry* find(lustre::Fid fid) const {
    const uint32_t number = slots_[slotOf(fid)].number;
    return number == 0 ? nullptr : &entries_[number - 1];
  }
  Entry* find(lustre::Fid fid) { return const_cast<Entry*>(std::as_const(*this).find(fid)); }

  // Returns the entry with that FID, and whether it is the new one.
  std::pair<Entry*, bool> insert(const Entry& entry) {
    Slot& slot = slots_[slotOf(entry.fid)];
    if (slot.number != 0) return {&entries_[slot.number - 1], false};
    if (entries_.size() == kMostEntries)
      throw Failure("internal", "too many directories or objects to remember");
    Entry* const added = &entries_.append(entry);
    slot = {static_cast<uint32_t>(entries_.size()), hashOf(entry.fid)};
    if (entries_.size() > slots_.size() / 4 * 3) grow();
    return {added, true};
  }

 private:
  static constexpr size_t kMostEntries = size_t{3} << 30;

  // With the hash at hand, neither a collision nor growing touches the entries, which are seldom in the CPU's
  // cache.
  struct Slot {
    uint32_t number = 0;  // the entry's position plus one
    uint32_t hash = 0;
  };

  static uint32_t hashOf(lustre::Fid fid) { return static_cast<uint32_t>(lustre::FidHash()(fid)); }

  size_t slotOf(lustre::Fid fid) const {
    const uint32_t hash = hashOf(fid);
    for (size_t at = hash;; ++at) {
      const Slot& slot = slots_[at &= slots_.size() - 1];
      if (slot.number == 0 || (slot.hash == hash && entries_[slot.number - 1].fid == fid)) return at;
    }
  }

  void grow() {
    const std::vector<Slot> old = std::exchange(slots_, std::vector<Slot>(slots_.size() * 2));
    for (const Slot& slot : old) {
      if (slot.number == 0) continue;
      size_t at = slot.hash;
      while (slots_[at &= slots_.size() - 1].number != 0) ++at;
      slots_[at] = slot;
    }
  }

  StableVector<Entry> entries_;
  std::vector<Slot> slots_ = std::vector<Slot>(64);
};

}  // namespace inoq
