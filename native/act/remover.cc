#include "act/remover.h"

#include <algorithm>
#include <cerrno>

#include "act/mount_action.h"
#include "act/routes.h"
#include "base/assert.h"
#include "lustre/attributes.h"
#include "mount/paths.h"

namespace inoq {
namespace {

using Kind = Obstacle::Kind;

bool canSelectDirectories(const Session& session) {
  const Program& program = session.program;
  return canReach(
      program, 0, [](const Instruction& at) { return at.isAction; },
      [&](uint32_t index) {
        const NumberTest* const test = session.tests.numberTest(index);
        if (test == nullptr || test->field() != Field::kType) return Truth::kUnknown;
        return test->passes(S_IFDIR >> 12) ? Truth::kTrue : Truth::kFalse;
      });
}

std::optional<Obstacle> outcomeOf(int error) {
  if (error == 0) return std::nullopt;
  return Obstacle{error == ENOENT ? Kind::kChanged : Kind::kRefused, error};
}

Obstacle refusal(std::string reason) { return {.kind = Kind::kRefused, .reason = std::move(reason)}; }

std::optional<Obstacle> guarded(FunctionRef<std::optional<Obstacle>()> removal) {
  try {
    return removal();
  } catch (const std::system_error& error) {
    return outcomeOf(error.code().value());
  }
}

bool lacksAName(const Candidate& candidate) {
  return candidate.id.isLustre && std::ranges::any_of(candidate.paths, isBareFidPath);
}

// It may have been archived since the scan.
bool hasArchiveCopy(const Candidate& candidate, const LiveFile& file) {
  constexpr uint32_t kExists = 0x1;
  if (!S_ISREG(file.status().stx_mode)) return false;
  if (candidate.hasArchiveCopy) return true;
  const std::optional<std::string> state = file.xattr("trusted.hsm");
  try {
    return state && (lustre::Hsm::decode(Bytes(*state)).flags & kExists) != 0;
  } catch (const Damage&) {
    return true;
  }
}

std::optional<uint64_t> bytesFreed(const Candidate& candidate, const Confirmed& confirmed, bool eachLink) {
  const struct statx& status = confirmed.file.status();
  if (!S_ISREG(status.stx_mode) || (eachLink && confirmed.links > 1)) return 0;
  return confirmed.hasSize ? std::optional<uint64_t>(status.stx_size) : candidate.size;
}

}  // namespace

Remover::Remover(const Session& session, ActingState& state)
    : session_(session),
      state_(state),
      remembersDirectories_(session.program.reads(attr::kTimes | attr::kNlink) &&
                            canSelectDirectories(session)) {}

void Remover::remove(std::span<Removal> removals) {
  waitingForFid_.clear();
  for (Removal& removal : removals) {
    INOQ_ASSERT(removal.candidate.tree == removals.front().candidate.tree);
    removal.obstacle = guarded([&] { return checkAndRemove(removal); });
  }
  if (!waitingForFid_.empty()) removeByFid(waitingForFid_);
}

Remover::Outcome Remover::checkAndRemove(Removal& removal) {
  const Candidate& candidate = removal.candidate;
  std::unique_lock<std::mutex> lock;
  if (candidate.mayShareInode) lock = std::unique_lock(state_.lockOf(candidate.id));
  if (session_.control.aborted()) return Obstacle{Kind::kDropped};
  if (const uint64_t commands = state_.commandsRun; std::exchange(commandsSeen_, commands) != commands)
    scratch_.walker.forget();

  Recheck::Result result = removal.action->recheck().confirm(scratch_, candidate);
  if (Obstacle* const obstacle = std::get_if<Obstacle>(&result)) return std::move(*obstacle);
  const Confirmed& confirmed = std::get<Confirmed>(result);
  removal.bytes = bytesFreed(candidate, confirmed, session_.settings.eachLink);

  const bool byFid = goesByFid(candidate, confirmed.file);
  // Lustre would remove the names that come before the stale one, and stop there.
  if (byFid && candidate.hasStaleLink) return Obstacle{Kind::kStaleLink};
  if (session_.settings.dryRun) return pretend(candidate, confirmed);
  if (!byFid) return removeByName(candidate, confirmed);
  waitingForFid_.push_back(&removal);
  return std::nullopt;
}

// Only an unlink has Lustre remove the archive copy too, under remove_archive_on_last_unlink.
bool Remover::goesByFid(const Candidate& candidate, const LiveFile& file) const {
  if (!candidate.id.isLustre || !candidate.tree->removesByFid()) return false;
  const bool prefersName = candidate.isDirectory || session_.settings.eachLink;
  return (!prefersName || lacksAName(candidate)) && !hasArchiveCopy(candidate, file);
}

std::vector<int> Remover::askToRemove(std::span<Removal* const> removals, bool& isRejected) {
  const MountedTree& tree = *removals.front()->candidate.tree;
  // A directory that cannot be found is not remembered, and is then spared as changed.
  const auto parentOf = [&](std::string_view path) -> std::shared_ptr<const HeldDirectory> {
    try {
      return scratch_.walker.parentOf(tree, path);
    } catch (const std::system_error&) {
      return nullptr;
    }
  };
  std::vector<lustre::Fid> fids;
  std::vector<std::pair<InodeKey, std::string_view>> parents;
  for (const Removal* const removal : removals) {
    fids.push_back(removal->candidate.id.fid);
    if (!remembersDirectories_) continue;
    for (const std::string& path : removal->candidate.paths) {
      if (!parents.empty() && directoryOf(parents.back().second) == directoryOf(path)) continue;
      guarded([&] {
        if (const auto parent = parentOf(path)) parents.emplace_back(state_.ownChanges.begin(*parent), path);
        return Outcome();
      });
    }
  }
  FidRemovals answer = tree.removeByFid(fids);
  for (const auto& [key, path] : parents) state_.ownChanges.end(key, parentOf(path).get());
  isRejected = answer.isRejected;
  return std::move(answer.errors);
}

void Remover::removeByFid(std::span<Removal* const> removals) {
  if (session_.control.aborted()) {
    for (Removal* const removal : removals) removal->obstacle = Obstacle{Kind::kDropped};
    return;
  }
  bool isRejected = false;
  const std::vector<int> errors = askToRemove(removals, isRejected);
  INOQ_ASSERT(errors.size() == removals.size());
  for (size_t i = 0; i < removals.size(); ++i)
    removals[i]->obstacle = guarded([&] { return followUp(*removals[i], errors[i], isRejected); });
}

// Acts on what Lustre has answered for one FID.
Remover::Outcome Remover::followUp(Removal& removal, int error, bool isRejected) {
  const Candidate& candidate = removal.candidate;
  if (error == ENOENT || error == EREMCHG) {
    // If the file is still where it was, it is the link record that leads nowhere.
    const auto left =
        static_cast<size_t>(std::ranges::count_if(candidate.paths, [&](const std::string& path) {
          return scratch_.walker.find(*candidate.tree, path, candidate.id).file.has_value();
        }));
    if (left == 0) return Obstacle{Kind::kChanged};
    return Obstacle{.kind = Kind::kStaleLink,
                    .reason = left < candidate.paths.size() ? "some of its names are gone already" : ""};
  }
  // A client reports no error for a FID that it skips, nor for names that the link xattr had no room for.
  const bool hasNoLinkXattr = error == ENODATA;
  if (error == 0 || hasNoLinkXattr) return unlinkWhatIsLeft(candidate, candidate.paths);
  if (!deniesRemovalByFid(error)) return outcomeOf(error);

  if (session_.control.aborted()) return Obstacle{Kind::kDropped};
  Recheck::Result result = removal.action->recheck().confirmAgain(scratch_, candidate);
  Obstacle* const obstacle = std::get_if<Obstacle>(&result);
  if (obstacle == nullptr) return removeByName(candidate, std::get<Confirmed>(result));
  // Lustre may have been refused after it had removed some of the names.
  const bool mayBeOurs = obstacle->kind == Kind::kChanged && !isRejected && candidate.paths.size() > 1;
  return mayBeOurs ? outcomeOf(error) : std::move(*obstacle);
}

Remover::Outcome Remover::removeByName(const Candidate& candidate, const Confirmed& confirmed) {
  if (lacksAName(candidate))
    return removeByClientsNames(candidate, candidate.isDirectory ? 1 : confirmed.links);
  if (const int error = unlink(confirmed.file); error != 0) return outcomeOf(error);
  return unlinkWhatIsLeft(candidate, std::span(candidate.paths).subspan(1));
}

// For a file that was selected whatever its names. Scrambled ones serve as well as any to remove it.
Remover::Outcome Remover::removeByClientsNames(const Candidate& candidate, uint64_t links) {
  const std::vector<std::string> paths = askPaths(candidate.tree->root(), candidate.id.fid).paths;
  const auto leadsToIt = [&](const std::string& path) {
    return path != "." && scratch_.walker.find(*candidate.tree, path, candidate.id).file.has_value();
  };
  if (paths.size() != links || !std::ranges::all_of(paths, leadsToIt))
    return refusal("it has to be removed by name, and its names are not all known");
  for (const std::string& path : paths) {
    const TreeWalker::Found found = scratch_.walker.find(*candidate.tree, path, candidate.id);
    if (const int error = found.file ? unlink(*found.file) : ENOENT; error != 0) return outcomeOf(error);
  }
  return std::nullopt;
}

// Of those paths that still lead to the file.
Remover::Outcome Remover::unlinkWhatIsLeft(const Candidate& candidate, std::span<const std::string> paths) {
  const std::string* byFid = nullptr;
  for (const std::string& path : paths) {
    if (candidate.id.isLustre && isBareFidPath(path)) {
      byFid = &path;
      continue;
    }
    const TreeWalker::Found found = scratch_.walker.find(*candidate.tree, path, candidate.id);
    if (const int error = found.file ? unlink(*found.file) : 0; error != 0 && error != ENOENT)
      return outcomeOf(error);
  }
  if (byFid == nullptr) return std::nullopt;
  const TreeWalker::Found rest = scratch_.walker.find(*candidate.tree, *byFid, candidate.id);
  if (rest.file && rest.file->status().stx_nlink > 0) return refusal("it has names that are not known");
  return std::nullopt;
}

int Remover::unlink(const LiveFile& file) {
  if (!remembersDirectories_) return file.unlink();
  const InodeKey parent = state_.ownChanges.begin(file.parent());
  const int error = file.unlink();
  state_.ownChanges.end(parent, &file.parent());
  return error;
}

Remover::Outcome Remover::pretend(const Candidate& candidate, const Confirmed& confirmed) {
  const LiveFile& file = confirmed.file;
  if (candidate.isDirectory) {
    if (!state_.pretended.leaveEmpty(file)) return outcomeOf(ENOTEMPTY);
  } else if (candidate.mayShareInode) {
    state_.pretended.add(keyOf(statusOf(file.self())));
  }
  for (const std::string& path : candidate.paths) {
    if (const auto parent = scratch_.walker.parentOf(*candidate.tree, path))
      state_.pretended.add(parent->key());
  }
  return std::nullopt;
}

}  // namespace inoq
