// Which shares hold a FID, or ask about it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <vector>

#include "lustre/fid.h"

namespace inoq {

struct FidRange {
  lustre::Fid first;
  lustre::Fid last;
};

// The sequences that some targets hold, in a few ranges. A target draws its sequences from blocks of 2^30
// that are its alone, so the least and the greatest of each block say enough.
class HeldSequences {
 public:
  void add(uint64_t sequence) {
    constexpr uint64_t kStartOfBlocks = 0x400, kBlockBits = 30;
    const FidRange alone{{sequence, 0}, {sequence, UINT32_MAX}};
    FidRange& range = byBlock_.try_emplace((sequence - kStartOfBlocks) >> kBlockBits, alone).first->second;
    range = {std::min(range.first, alone.first), std::max(range.last, alone.last)};
  }

  std::vector<FidRange> ranges() const {
    std::vector<FidRange> all;
    for (const auto& [block, range] : byBlock_) all.push_back(range);
    return all;
  }

 private:
  std::map<uint64_t, FidRange> byBlock_;
};

// Ranges, each with a share. They may overlap.
class RangeTable {
 public:
  void add(FidRange range, uint32_t share) { rows_.push_back({range, range.last, share}); }
  void seal() {
    std::ranges::sort(rows_, {}, [](const Row& row) { return row.range.first; });
    for (size_t at = 1; at < rows_.size(); ++at)
      rows_[at].reach = std::max(rows_[at].range.last, rows_[at - 1].reach);
  }

  bool empty() const { return rows_.empty(); }

  // Once it is sealed: the shares whose ranges have that FID, each once.
  void find(lustre::Fid fid, std::vector<uint32_t>& shares) const {
    shares.clear();
    auto row = std::ranges::upper_bound(rows_, fid, {}, [](const Row& one) { return one.range.first; });
    while (row != rows_.begin() && (--row)->reach >= fid) {
      if (row->range.last >= fid && std::ranges::find(shares, row->share) == shares.end())
        shares.push_back(row->share);
    }
  }

 private:
  struct Row {
    FidRange range;
    lustre::Fid reach;  // the greatest `last` up to here
    uint32_t share;
  };

  std::vector<Row> rows_;
};

}  // namespace inoq
