#include "act/exec.h"

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <tuple>

#include "act/command.h"
#include "act/mount_action.h"
#include "act/question.h"
#include "act/routes.h"
#include "act/working_directory.h"
#include "mount/paths.h"

namespace inoq {
namespace {

class Exec : public MountAction {
 public:
  Exec(Session& session, uint32_t index)
      : MountAction(session, index),
        failureMayChangeFiles_(
            operation_.op == Op::kExec &&
            canReach(session.program, session.program[index].no, {Op::kDelete, Op::kExec, Op::kExecBatch})) {
    if (runsInDirectory()) requireAbsoluteSearchPath();
  }

  std::unique_ptr<Action> forThread(Interpreter& interpreter) final {
    return std::make_unique<Part>(*this, interpreter);
  }

 protected:
  virtual Verdict take(Interpreter& interpreter, Candidate candidate) = 0;

  bool runsInDirectory() const { return operation_.has(flag::kInDirectory); }
  bool asks() const { return operation_.has(flag::kAsks); }

  // The caller holds the session's turn, for this and the next: commands run one at a time, as in find, so
  // their output never mixes.
  std::optional<std::string> confirmedPath(Interpreter& interpreter, const Candidate& candidate,
                                           bool isAgain = false) {
    const std::string& path = candidate.paths[0];
    // After a -delete the command gets the name, as in find, unless another file has taken it.
    if (!isDeleted(candidate) || !(session_.settings.dryRun || candidate.tree->isVacant(path))) {
      if (const uint64_t commands = state().commandsRun;
          std::exchange(commandsSeen_, commands) != commands || isAgain)
        scratch_.walker.forget();
      const Recheck::Result result =
          isAgain ? recheck().confirmAgain(scratch_, candidate) : recheck().confirm(scratch_, candidate);
      if (const Obstacle* const obstacle = std::get_if<Obstacle>(&result))
        return report(interpreter, candidate, *obstacle), std::nullopt;
    }
    if (!runsInDirectory()) return candidate.shown(path);
    try {
      WorkingDirectory directory = workingDirectoryOf(candidate, scratch_.walker);
      if (!directory.held) return report(interpreter, candidate, {Obstacle::Kind::kChanged}), std::nullopt;
      // The names of one batch have to be in the very same directory.
      if (directory_ && directory_->key() != directory.held->key())
        return report(interpreter, candidate, {Obstacle::Kind::kChanged}), std::nullopt;
      directory_ = std::move(directory.held);
      const std::string shown = candidate.shown(path);
      shownDirectory_ =
          path == "." && !candidate.isStart
              ? shown
              : cat(directoryOf(std::string_view(shown).substr(0, shown.find_last_not_of('/'))));
      return std::move(directory.name);
    } catch (const std::system_error& error) {
      report(interpreter, candidate, {.kind = Obstacle::Kind::kUnchecked, .reason = error.what()});
      return std::nullopt;
    }
  }

  // Before the first file of each command.
  void forgetDirectory() { directory_.reset(); }

  // Gives the exit status; nothing if the command gave no answer, which has been reported.
  std::optional<int> execute(Interpreter& interpreter, std::span<const std::string> words) {
    const std::shared_ptr<const HeldDirectory> directory = std::move(directory_);
    if (session_.settings.dryRun) {
      std::vector<std::string> line(words.begin(), words.end());
      if (directory) line.insert(line.begin(), shownDirectory_.empty() ? "." : shownDirectory_);
      return describe(interpreter, directory ? "execdir" : "exec", line), 0;
    }
    interpreter.outputs().flush();
    try {
      const std::optional<int> status =
          runCommand(words, {directory ? directory->fd() : -1, !asks()}, control_);
      ++state().commandsRun;
      return status;
    } catch (const std::system_error& error) {
      const std::string message = cat("cannot run ", words[0], ": ", error.code().message());
      // To find, it is false. But a slip in the name of a check is not to have every file removed.
      if (operation_.op == Op::kExec && !failureMayChangeFiles_)
        return state().warnOnce(control_, message), 1;
      control_.reportFailedAction(message);
      return std::nullopt;
    }
  }

 private:
  // Whether an earlier -delete has removed the file, or in a dry run would have.
  bool isDeleted(const Candidate& candidate) const {
    return std::ranges::any_of(candidate.results, [this](ActionResult earlier) {
      return earlier.result && session_.program[earlier.index].operation.op == Op::kDelete;
    });
  }

  class Part final : public Action {
   public:
    Part(Exec& shared, Interpreter& interpreter) : shared_(shared), interpreter_(interpreter) {}

    Verdict run(Record& record) override {
      // A .lustre/fid path does not pass through the file's directory.
      const auto isUnknown = [](const Path& path) { return path.unknown != 0; };
      if (shared_.runsInDirectory() && std::ranges::any_of(record.paths(), isUnknown))
        return Verdict::kWithheld;
      auto nominated = shared_.nominate(interpreter_, record);
      if (const Verdict* const verdict = std::get_if<Verdict>(&nominated)) return *verdict;
      return shared_.take(interpreter_, std::get<Candidate>(std::move(nominated)));
    }

   private:
    Exec& shared_;
    Interpreter& interpreter_;
  };

  const bool failureMayChangeFiles_;
  // Used under the session's turn.
  RecheckScratch scratch_;
  uint64_t commandsSeen_ = 0;
  // For -execdir: that of the files which have been confirmed for the next command.
  std::shared_ptr<const HeldDirectory> directory_;
  std::string shownDirectory_;
};

class ExecEach final : public Exec {
 public:
  using Exec::Exec;

 private:
  Verdict take(Interpreter& interpreter, Candidate candidate) override {
    const std::lock_guard turn(session_.turn);
    forgetDirectory();
    std::optional<std::string> path =
        control_.aborted() ? std::nullopt : confirmedPath(interpreter, candidate);
    if (path && asks() && !session_.settings.dryRun) {
      interpreter.outputs().flush();
      if (!userAgrees(operation_.strings[0], candidate.shown(candidate.paths[0]), control_))
        return control_.aborted() ? Verdict::kSuspended : Verdict::kFalse;
      // The answer may have taken long.
      path = confirmedPath(interpreter, candidate, true);
    }
    if (!path) return Verdict::kSuspended;
    std::vector<std::string> words = operation_.strings;
    for (std::string& word : words) {
      for (size_t at = 0; (at = word.find("{}", at)) != std::string::npos; at += path->size())
        word.replace(at, 2, *path);
    }
    const std::optional<int> status = execute(interpreter, words);
    return !status ? Verdict::kSuspended : *status == 0 ? Verdict::kTrue : Verdict::kFalse;
  }
};

class ExecBatch final : public Exec {
 public:
  ExecBatch(Session& session, uint32_t index)
      : Exec(session, index),
        holdsFiles_(isFollowedBy({Op::kDelete})),
        runsAtOnce_(holdsFiles_ && isFollowedBy({Op::kQuit, Op::kLimit})),
        room_(roomForArguments(operation_.strings)) {}

  void finish(Interpreter& interpreter) override { flush(interpreter, std::exchange(batch_, {})); }

 private:
  Verdict take(Interpreter& interpreter, Candidate candidate) override {
    if (runsAtOnce_) return flush(interpreter, {std::move(candidate)}), Verdict::kSuspended;
    const size_t cost = costOfArgument(candidate.shown(candidate.paths[0])) + (runsInDirectory() ? 2 : 0);
    std::vector<Candidate> full;
    {
      const std::lock_guard lock(mutex_);
      if (used_ + cost > room_) {
        full.swap(batch_);
        used_ = 0;
      }
      batch_.push_back(std::move(candidate));
      used_ += cost;
    }
    flush(interpreter, std::move(full));
    return holdsFiles_ ? Verdict::kSuspended : Verdict::kTrue;
  }

  // -execdir takes a command for each directory.
  void flush(Interpreter& interpreter, std::vector<Candidate> batch) {
    if (!runsInDirectory()) return runOn(interpreter, batch);
    const auto placeOf = [](const Candidate& one) {
      return std::tuple(one.tree, one.isStart,
                        one.isStart ? std::string_view(one.fromStart) : directoryOf(one.paths[0]));
    };
    std::ranges::stable_sort(batch, {}, placeOf);
    for (auto first = batch.begin(); first != batch.end();) {
      const auto end = std::ranges::upper_bound(first, batch.end(), placeOf(*first), {}, placeOf);
      runOn(interpreter, {std::exchange(first, end), end});
    }
  }

  void runOn(Interpreter& interpreter, std::span<const Candidate> batch) {
    if (batch.empty()) return;
    const std::lock_guard turn(session_.turn);
    forgetDirectory();
    std::vector<std::string> words = operation_.strings;
    std::vector<const Candidate*> handed;
    for (const Candidate& candidate : batch) {
      if (control_.aborted()) return;
      if (std::optional<std::string> path = confirmedPath(interpreter, candidate)) {
        words.push_back(std::move(*path));
        handed.push_back(&candidate);
      }
    }
    const std::optional<int> status = handed.empty() ? std::nullopt : execute(interpreter, words);
    if (!status) return;
    if (*status != 0) return control_.reportFailedAction(cat(words[0], " ended with status ", *status));
    if (!holdsFiles_) return;
    for (const Candidate* const candidate : handed) resume(interpreter, *candidate, true);
  }

  // `-exec tar … {} + -delete` must not remove a file that the command has yet to see, or has failed on.
  const bool holdsFiles_;
  // Files that wait could not be counted by a -quit or a -limit.
  const bool runsAtOnce_;
  const size_t room_;
  std::mutex mutex_;
  std::vector<Candidate> batch_;
  size_t used_ = 0;
};

}  // namespace

std::unique_ptr<SharedAction> makeExec(Session& session, uint32_t index) {
  if (session.program[index].operation.op == Op::kExec) return std::make_unique<ExecEach>(session, index);
  return std::make_unique<ExecBatch>(session, index);
}

}  // namespace inoq
