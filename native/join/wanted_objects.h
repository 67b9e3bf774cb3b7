// The objects that other servers ask these OSTs about.
#pragma once

#include "io/hash_index.h"
#include "lustre/fid.h"

namespace inoq {

// All are added, by one thread, before the first is sought.
class WantedObjects {
 public:
  struct Wish {
    lustre::Fid fid;
    uint32_t share = 0;
  };

  explicit WantedObjects(Allowance& allowance) : wishes_(allowance), index_(allowance, 0) {}

  // Throws Failure.
  void add(const Wish& wish) {
    if (positionOf(wish.fid, [&](const Wish& held) { return held.share == wish.share; }) != HashIndex::kNone)
      return;
    wishes_.growTo(uint64_t{count_} + 1);
    wishes_.set(count_, wish);
    index_.add(count_++, [this](uint32_t position) { return lustre::FidHash()(wishes_[position].fid); });
    index_.tidy();
  }

  bool contains(lustre::Fid fid) const {
    return positionOf(fid, [](const Wish&) { return true; }) != HashIndex::kNone;
  }
  uint32_t size() const { return count_; }
  Wish operator[](uint32_t position) const { return wishes_[position]; }

 private:
  template <class Fits>
  uint32_t positionOf(lustre::Fid fid, const Fits& fits) const {
    return index_.find(lustre::FidHash()(fid), [&](uint32_t position) {
      const Wish held = wishes_[position];
      return held.fid == fid && fits(held);
    });
  }

  PagedArray<Wish> wishes_;
  HashIndex index_;
  uint32_t count_ = 0;
};

}  // namespace inoq
