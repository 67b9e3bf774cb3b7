// One item for each inode of a target, at first zero. The parts of the tables that were never used take no
// room.
#pragma once

#include <vector>

#include "ext4/volume.h"
#include "io/paged_array.h"

namespace inoq::verify {

// Threads may set different items at once.
template <class T>
class InodeArray {
 public:
  InodeArray(const ext4::Volume& volume, Allowance& allowance)
      : inodesPerGroup_(volume.super().inodesPerGroup), items_(allowance) {
    for (const ext4::Group& group : volume.groups()) starts_.push_back(starts_.back() + group.usedLimit);
    items_.growTo(starts_.back());
  }

  // These two take any number.
  T operator[](uint32_t inode) const {
    const uint32_t place = placeOf(inode);
    return place == kNowhere ? T{} : items_[place];
  }
  void prefetch(uint32_t inode) const {
    if (const uint32_t place = placeOf(inode); place != kNowhere) items_.prefetch(place);
  }

  void set(uint32_t inode, T item) {
    INOQ_ASSERT(placeOf(inode) != kNowhere);
    items_.set(placeOf(inode), item);
  }

 private:
  static constexpr uint32_t kNowhere = UINT32_MAX;

  uint32_t placeOf(uint32_t inode) const {
    const size_t group = (inode - 1) / inodesPerGroup_;
    const uint32_t offset = (inode - 1) % inodesPerGroup_;
    if (inode == 0 || group + 1 >= starts_.size()) return kNowhere;
    return offset < starts_[group + 1] - starts_[group] ? starts_[group] + offset : kNowhere;
  }

  uint32_t inodesPerGroup_;
  std::vector<uint32_t> starts_{0};
  PagedArray<T> items_;
};

}  // namespace inoq::verify
