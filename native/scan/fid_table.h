// Entries found by their `fid`. They never move, and the index costs 5 to 11 bytes for each. Not
// synchronized.
#pragma once

#include <deque>
#include <utility>
#include <vector>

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
    const uint32_t number = slots_[slotOf(fid)];
    return number == 0 ? nullptr : &entries_[number - 1];
  }
  Entry* find(lustre::Fid fid) { return const_cast<Entry*>(std::as_const(*this).find(fid)); }

  // Returns the entry with that FID, and whether it is the new one.
  std::pair<Entry*, bool> insert(const Entry& entry) {
    uint32_t& number = slots_[slotOf(entry.fid)];
    if (number != 0) return {&entries_[number - 1], false};
    if (entries_.size() == UINT32_MAX)
      throw Failure("internal", "more than 2^32 directories or objects to remember");
    Entry* const added = &entries_.emplace_back(entry);
    number = static_cast<uint32_t>(entries_.size());
    if (entries_.size() > slots_.size() / 4 * 3) grow();
    return {added, true};
  }

 private:
  size_t slotOf(lustre::Fid fid) const {
    size_t slot = lustre::FidHash()(fid) & (slots_.size() - 1);
    while (slots_[slot] != 0 && entries_[slots_[slot] - 1].fid != fid)
      slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  void grow() {
    slots_.assign(slots_.size() * 2, 0);
    uint32_t number = 0;
    for (const Entry& entry : entries_) {
      size_t slot = lustre::FidHash()(entry.fid) & (slots_.size() - 1);
      while (slots_[slot] != 0) slot = (slot + 1) & (slots_.size() - 1);
      slots_[slot] = ++number;
    }
  }

  std::deque<Entry> entries_;
  std::vector<uint32_t> slots_ = std::vector<uint32_t>(64);  // an entry's position plus one
};

}  // namespace inoq
