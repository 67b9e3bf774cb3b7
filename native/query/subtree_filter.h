// Decides the plan's path and depth tests once for each directory, and for whole subtrees where it can. The
// files of a directory that it rules out are dropped without their paths being built.
#pragma once

#include <vector>

#include "io/paged_array.h"
#include "query/worker.h"

namespace inoq {

// For a sealed map. Threads share it.
class SubtreeFilter {
 public:
  explicit SubtreeFilter(const QueryContext& query)
      : map_(query.names.map()),
        starts_(query.system.mount().starts.get()),
        verdicts_(query.engine.memory().tables()) {
    verdicts_.growTo(map_.idCount());
  }

  // With --stats every test is counted, so none is cut short.
  static bool isUseful(const Session& session);

  bool rulesOut(lustre::Fid directory, Worker& worker) {
    const DirectoryId id = map_.find(directory);
    if (id == kNoDirectory) return false;
    const uint8_t verdict = verdicts_[id];
    return (verdict != kUnjudged ? verdict : judge(id, worker)) == kRuledOut;
  }

 private:
  // The last two hold for all that is below.
  enum Verdict : uint8_t { kUnjudged, kOpen, kRuledOut, kSettled };

  Truth startsMayMatter(std::string_view prefix) const;
  uint8_t judge(DirectoryId directory, Worker& worker);

  const DirectoryMap& map_;
  const StartingPoints* starts_;
  PagedArray<uint8_t> verdicts_;
};

}  // namespace inoq
