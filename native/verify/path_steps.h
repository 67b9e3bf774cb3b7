// For directories and some files: the directory that holds each, and its name there. The steps come from
// directory entries and not from link xattrs, so that the paths of findings work even where those are wrong.
#pragma once

#include <optional>
#include <string>

#include "io/hash_index.h"
#include "verify/facts.h"

namespace inoq::verify {

// Not synchronized.
class PathSteps {
 public:
  explicit PathSteps(Allowance& allowance)
      : entries_(allowance), names_(allowance), index_(allowance, 0), needed_(allowance) {}

  // Of several names, it keeps the same one whatever their order.
  void add(Fid fid, const PathStepFact& step, std::string_view name);

  void need(Fid fid);
  // Visits each step on the way up from those that are needed, once.
  void forEachNeeded(FunctionRef<void(Fid, const PathStepFact&, std::string_view name)> visit);

  void forEach(FunctionRef<void(Fid, const PathStepFact&)> visit) const;

  // The length of the loop that `fid` stands for, or 0. A loop counts if no other name leads into it. Its
  // lowest FID stands for it, but a remote directory goes first, since the sums suspect no other in a loop
  // through several MDTs.
  uint32_t loopAt(Fid fid) const;

  std::optional<PathStepFact> stepFrom(Fid fid) const;
  // From the root, which is the empty path. None if a step is missing, or a name is encrypted.
  std::optional<std::string> pathOf(Fid fid) const;

 private:
  struct Entry {
    Fid fid;
    PathStepFact step;
    uint16_t nameLength = 0;
    bool isVisited = false;
    uint64_t name = 0;
  };

  uint32_t find(Fid fid) const;
  std::string nameOf(const Entry& entry) const;

  PagedArray<Entry> entries_;
  uint32_t count_ = 0;
  PagedTexts names_;
  HashIndex index_;
  PagedArray<Fid> needed_;
  uint32_t neededCount_ = 0;
};

}  // namespace inoq::verify
