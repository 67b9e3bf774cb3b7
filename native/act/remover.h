// Checks candidates and removes them, by FID where Lustre can and otherwise by name.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "act/acting_state.h"
#include "act/candidate.h"
#include "act/recheck.h"

namespace inoq {

class MountAction;

struct Removal {
  MountAction* action = nullptr;  // its -delete
  Candidate candidate;

  // Filled in by the remover.
  std::optional<Obstacle> obstacle{};
  std::optional<uint64_t> bytes{};  // that went with it
};

// Belongs to one thread.
class Remover {
 public:
  Remover(const Session& session, ActingState& state);

  // They all lie in one mount. Each is checked right before it goes, but removal by FID waits for the checks
  // of all, so they are to be few.
  void remove(std::span<Removal> removals);

 private:
  using Outcome = std::optional<Obstacle>;  // empty if it is gone

  Outcome checkAndRemove(Removal& removal);
  bool goesByFid(const Candidate& candidate, const LiveFile& file) const;
  void removeByFid(std::span<Removal* const> removals);
  std::vector<int> askToRemove(std::span<Removal* const> removals, bool& isRejected);
  Outcome followUp(Removal& removal, int error, bool isRejected);
  Outcome removeByName(const Candidate& candidate, const Confirmed& confirmed);
  Outcome removeByClientsNames(const Candidate& candidate, uint64_t links);
  Outcome unlinkWhatIsLeft(const Candidate& candidate, std::span<const std::string> paths);
  int unlink(const LiveFile& file);
  Outcome pretend(const Candidate& candidate, const Confirmed& confirmed);

  const Session& session_;
  ActingState& state_;
  // Some test may look at what a removal changes in its directory.
  const bool remembersDirectories_;
  RecheckScratch scratch_;
  uint64_t commandsSeen_ = 0;
  std::vector<Removal*> waitingForFid_;
};

}  // namespace inoq
