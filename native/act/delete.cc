#include "act/delete.h"

#include <algorithm>

#include "act/change.h"

namespace inoq {
namespace {

// Far below the 4096 that a call may hold: the first file's check ages while the others are checked.
constexpr size_t kBatchSize = 256;

// The outcome of a removal is 0, an errno, or this, if nothing more is to be done or said.
constexpr int kDropped = -1;

size_t depthOf(std::string_view path) {
  // Where the way to the root is unknown, it may well be the longer one.
  constexpr size_t kUnknownAncestors = size_t{1} << 40;
  return static_cast<size_t>(std::ranges::count(path, '/')) +
         (path.starts_with(".lustre/fid/") ? kUnknownAncestors : 0);
}

class Delete final : public Change {
 public:
  Delete(Session& session, uint32_t index)
      : Change(session, index),
        mayEndScan_(session.program.canEndScan() && isFollowedBy({Op::kQuit, Op::kLimit})),
        remembers_(session.program.reads(attr::kTimes | attr::kNlink)) {}

  std::unique_ptr<Action> forThread(Interpreter& interpreter) override {
    return std::make_unique<Part>(*this, interpreter);
  }

  // The first -delete to finish removes the directories of them all, since their trees may be nested.
  void finish(Interpreter& interpreter) override {
    auto& directories = workplace_->directories;
    while (!directories.empty() && !control_.aborted()) {
      const auto [change, directory] = std::move(directories.extract(std::prev(directories.end())).mapped());
      auto& owner = static_cast<Delete&>(*change);
      if (owner.mayEndScan_ && control_.ended()) continue;
      owner.conclude(interpreter, directory, owner.removeOne(interpreter, directory));
    }
  }

 private:
  class Part final : public Action {
   public:
    Part(Delete& shared, Interpreter& interpreter) : shared_(shared), interpreter_(interpreter) {}

    Verdict run(Record& record) override {
      // The same FID means another file in another file system.
      if (!batch_.empty() && batch_.front().mount != record.origin().mount) pause();
      const Verdict verdict = shared_.take(interpreter_, record, batch_);
      if (batch_.size() >= kBatchSize) pause();
      return verdict;
    }
    void pause() override {
      const std::vector<Candidate> batch = std::exchange(batch_, {});
      shared_.removeBatch(interpreter_, batch);
    }
    void finish() override { pause(); }

   private:
    Delete& shared_;
    Interpreter& interpreter_;
    std::vector<Candidate> batch_;
  };

  // A confirmed file that waits for removal by FID. It holds no descriptor.
  struct Doomed {
    const Candidate* candidate;
    FileId id;
    std::vector<OwnChanges::Key> parents;  // by path, if they are remembered
  };

  Verdict take(Interpreter& interpreter, Record& record, std::vector<Candidate>& batch) {
    auto nominated = nominate(interpreter, record);
    if (const Verdict* const verdict = std::get_if<Verdict>(&nominated)) return *verdict;
    auto& candidate = std::get<Candidate>(nominated);
    if (candidate.paths[0] == ".") return Verdict::kFalse;

    // Before a -quit or a -limit nothing may wait that can be done now: the count depends on its result.
    const bool byFid = record.origin().isLustre() && usesFids();
    if (!candidate.isDirectory && byFid && !mayEndScan_) {
      batch.push_back(std::move(candidate));
      return Verdict::kSuspended;
    }
    const int outcome = candidate.isDirectory && !mayEndScan_ ? ENOTEMPTY : removeOne(interpreter, candidate);
    if (outcome != ENOTEMPTY) return judge(candidate, outcome);
    const size_t depth = depthOf(candidate.paths[0]);
    const std::lock_guard lock(workplace_->mutex);
    workplace_->directories.emplace(depth, std::pair(this, std::move(candidate)));
    return Verdict::kSuspended;
  }

  bool usesFids() const {
    return !session_.settings.eachLink && !session_.settings.dryRun && !lacksRemoveFids_;
  }

  Verdict judge(const Candidate& candidate, int outcome) {
    if (outcome == 0) return Verdict::kTrue;
    if (outcome == ENOENT || outcome == EREMCHG) ++control_.changed;
    if (outcome == ENOENT || outcome == EREMCHG || outcome == kDropped) return Verdict::kSuspended;
    const std::string path = workplace_->treeOf(*candidate.mount).absolute(candidate.paths[0]);
    const std::string reason = outcome == EMLINK ? "it has names that are not known" : errorText(outcome);
    if (session_.settings.dryRun) {
      control_.warn(cat("could not delete ", path, ": ", reason));
    } else {
      control_.reportFailedAction(cat("cannot delete ", path, ": ", reason));
    }
    return Verdict::kFalse;
  }

  void conclude(Interpreter& interpreter, const Candidate& candidate, int outcome) {
    const Verdict verdict = judge(candidate, outcome);
    if (verdict != Verdict::kSuspended) resume(interpreter, candidate, verdict == Verdict::kTrue);
  }

  static int guarded(FunctionRef<int()> removal) {
    try {
      return removal();
    } catch (const std::system_error& error) {
      return error.code().value();
    }
  }

  int removeOne(Interpreter& interpreter, const Candidate& candidate) {
    if (control_.aborted()) return kDropped;
    std::optional<Confirmed> confirmed = confirm(interpreter, candidate);
    if (!confirmed) return kDropped;
    const MountedTree& tree = *confirmed->tree;
    return guarded([&] {
      if (session_.settings.dryRun) return pretend(interpreter, candidate, *confirmed);
      const bool needsFid = std::ranges::any_of(candidate.paths, isBareFidPath);
      if (confirmed->id.isLustre && (needsFid || (usesFids() && !candidate.isDirectory))) {
        const Doomed doomed = doom(candidate, *confirmed);
        const auto results = tree.removeFids({&doomed.id.fid, 1});
        if (results) return sweep(tree, doomed, results->front());
        giveUpOnFids(tree, doomed);
        if (needsFid) return EOPNOTSUPP;
      }
      const int error = unlink(confirmed->file);
      return error != 0 ? error : unlinkAll(tree, confirmed->id, std::span(candidate.paths).subspan(1));
    });
  }

  void removeBatch(Interpreter& interpreter, std::span<const Candidate> batch) {
    std::vector<Doomed> doomed;
    std::vector<lustre::Fid> fids;
    for (const Candidate& candidate : batch) {
      if (control_.aborted()) return;
      const std::optional<Confirmed> confirmed = confirm(interpreter, candidate);
      if (!confirmed) continue;
      const int error = guarded([&] { return doomed.push_back(doom(candidate, *confirmed)), 0; });
      error == 0 ? fids.push_back(confirmed->id.fid) : conclude(interpreter, candidate, error);
    }
    if (fids.empty() || control_.aborted()) return;
    const MountedTree& tree = workplace_->treeOf(*batch.front().mount);
    const auto results = tree.removeFids(fids);
    std::vector<int> outcomes;
    outcomes.reserve(doomed.size());
    for (const Doomed& file : doomed) {
      outcomes.push_back(guarded([&] {
        if (results) return sweep(tree, file, (*results)[outcomes.size()]);
        giveUpOnFids(tree, file);
        return removeOne(interpreter, *file.candidate);
      }));
    }
    for (size_t i = 0; i < doomed.size(); ++i) conclude(interpreter, *doomed[i].candidate, outcomes[i]);
  }

  Doomed doom(const Candidate& candidate, const Confirmed& confirmed) {
    Doomed doomed{&candidate, confirmed.id, {}};
    if (!remembers_) return doomed;
    for (const std::string& path : candidate.paths) {
      doomed.parents.push_back(ownChanges().begin(confirmed.tree->parentOf(path).get()));
    }
    return doomed;
  }

  void release(const MountedTree& tree, const Doomed& doomed) {
    for (size_t i = 0; i < doomed.parents.size(); ++i) {
      ownChanges().end(doomed.parents[i], tree.parentOf(doomed.candidate->paths[i]).get());
    }
  }

  void giveUpOnFids(const MountedTree& tree, const Doomed& doomed) {
    lacksRemoveFids_ = true;
    release(tree, doomed);
  }

  // A client reports no error for a FID that it skips, nor for names that the link xattr had no room for.
  int sweep(const MountedTree& tree, const Doomed& doomed, int result) {
    release(tree, doomed);
    const bool hasNoLinkXattr = result == ENODATA;
    return result == 0 || hasNoLinkXattr ? unlinkAll(tree, doomed.id, doomed.candidate->paths) : result;
  }

  // Of those paths that still lead to the file.
  int unlinkAll(const MountedTree& tree, const FileId& id, std::span<const std::string> paths) {
    for (const std::string& path : paths) {
      const std::optional<LiveFile> file =
          id.isLustre && isBareFidPath(path) ? std::nullopt : tree.find(path, id);
      if (const int error = file ? unlink(*file) : 0; error != 0 && error != ENOENT) return error;
    }
    const auto byFid = std::ranges::find_if(paths, isBareFidPath);
    const std::optional<LiveFile> rest =
        id.isLustre && byFid != paths.end() ? tree.find(*byFid, id) : std::nullopt;
    return rest && rest->status().st_nlink > 0 ? EMLINK : 0;
  }

  int unlink(const LiveFile& file) {
    if (!remembers_) return file.unlink();
    OwnChanges& own = ownChanges();
    const bool survives =
        session_.settings.eachLink && !S_ISDIR(file.status().st_mode) && file.status().st_nlink > 1;
    const OwnChanges::Key parent = own.begin(file.parent());
    const OwnChanges::Key self = survives ? own.begin(file.self()) : OwnChanges::Key();
    const int error = file.unlink();
    if (survives) own.end(self, file.self());
    own.end(parent, file.parent());
    return error;
  }

  int pretend(Interpreter& interpreter, const Candidate& candidate, const Confirmed& confirmed) {
    OwnChanges& own = ownChanges();
    if (candidate.isDirectory) {
      const uint64_t removed = own.pretendedRemovals(confirmed.file.status());
      if (confirmed.file.countEntries(removed + 1) > removed) return ENOTEMPTY;
    }
    for (const std::string& path : candidate.paths) {
      own.pretendRemoval(statusOf(confirmed.tree->parentOf(path).get()));
      describe(interpreter, "delete", std::array{confirmed.tree->absolute(path)});
    }
    return 0;
  }

  const bool mayEndScan_;
  // Some test may look at what a removal changes in other inodes.
  const bool remembers_;
  std::atomic<bool> lacksRemoveFids_{false};
};

}  // namespace

std::unique_ptr<SharedAction> makeDelete(Session& session, uint32_t index) {
  return std::make_unique<Delete>(session, index);
}

}  // namespace inoq
