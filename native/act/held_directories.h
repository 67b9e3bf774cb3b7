// Directories that were not empty when the scan met them, but that a -delete may empty.
#pragma once

#include <map>
#include <mutex>
#include <optional>
#include <unordered_set>
#include <vector>

#include "act/acting_state.h"
#include "act/candidate.h"

namespace inoq {

size_t depthOf(const Candidate& candidate);

class HeldDirectories {
 public:
  // Threads may call these two at once.
  // `test` is the -empty that it has failed.
  void add(Candidate directory, uint32_t test);

  // Only the directories that this is told of are looked at again, so the others cost no request to a server.
  void noteRemoval(const Candidate& removed);

  // The rest are for when the scan is over.
  std::optional<size_t> greatestDepth() const;
  // Runs the plan on the deepest, from their tests on, with what the mount now shows of their contents.
  void resumeDeepest(Interpreter& interpreter, ActingState& state);

 private:
  struct Held {
    Candidate directory;
    uint32_t test;
  };

  bool lostEntries(const Candidate& directory) const;

  std::mutex mutex_;
  // Hashes of the paths of the directories that removals were in.
  std::unordered_set<size_t> touched_;
  std::map<size_t, std::vector<Held>> byDepth_;
};

}  // namespace inoq
