// What one step is to do. As VerifyStep in runtime/addon/verify-types.ts, which describes each field.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "lustre/fid.h"

namespace inoq::verify {

using lustre::Fid;

enum class Step : uint8_t { kSum, kGather, kJudge };

// The index of a `records` chunk. As OUTPUT in runtime/addon/verify-types.ts.
enum class Output : uint8_t { kSums, kForMdts, kClaims, kFacts, kFindings, kGaps, kCrossings };

struct SequenceRange {
  uint64_t first = 0;
  uint64_t end = 0;
};

struct Scope {
  static constexpr uint32_t kMostBucketBits = 22;

  Step step = Step::kSum;
  bool layout = false;
  bool names = false;
  bool scrub = false;
  std::string fsname;
  // The given targets, on all hosts. Each list is sorted.
  std::vector<uint32_t> mdts;
  std::vector<uint32_t> osts;
  std::vector<uint32_t> ostsWithoutProjects;
  bool lacksMdt = false;
  std::vector<SequenceRange> givenSequences;
  uint32_t bucketBits = 1;
  std::string suspects;
  bool sharesClaims = false;
  uint64_t expectedFacts = 0;
  int factsFile = -1;

  bool hasOst(uint32_t index) const { return std::ranges::binary_search(osts, index); }
  bool hasProjects(uint32_t ost) const { return !std::ranges::binary_search(ostsWithoutProjects, ost); }
  bool joinsLayouts() const { return layout && !mdts.empty(); }

  // Whether the FID may belong to an MDT that was not given.
  bool isAway(Fid fid) const {
    if (!lacksMdt) return false;
    if (!fid.isNormal()) return mdts.empty() || mdts.front() != 0;
    const auto range = std::ranges::partition_point(
        givenSequences, [&](const SequenceRange& one) { return one.end <= fid.seq; });
    return range == givenSequences.end() || range->first > fid.seq;
  }
};

}  // namespace inoq::verify
