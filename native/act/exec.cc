#include "act/exec.h"

#include <algorithm>
#include <cerrno>
#include <mutex>

#include "act/command.h"
#include "act/mount_action.h"
#include "act/routes.h"

namespace inoq {
namespace {

class Exec : public MountAction {
 public:
  Exec(Session& session, uint32_t index)
      : MountAction(session, index),
        failureMayChangeFiles_(
            operation_.op == Op::kExec &&
            canReach(session.program, session.program[index].no, {Op::kDelete, Op::kExec, Op::kExecBatch})) {}

  std::unique_ptr<Action> forThread(Interpreter& interpreter) final {
    return std::make_unique<Part>(*this, interpreter);
  }

 protected:
  virtual Verdict take(Interpreter& interpreter, Candidate candidate) = 0;

  // The caller holds the session's turn, for this and the next: commands run one at a time, as in find, so
  // their output never mixes.
  std::optional<std::string> confirmedPath(Interpreter& interpreter, const Candidate& candidate) {
    const std::string& path = candidate.paths[0];
    // After a -delete the command gets the name, as in find, unless another file has taken it.
    if (!isDeleted(candidate) || !(session_.settings.dryRun || candidate.tree->isVacant(path))) {
      if (const uint64_t commands = state().commandsRun; std::exchange(commandsSeen_, commands) != commands)
        scratch_.walker.forget();
      const Recheck::Result result = recheck().confirm(scratch_, candidate);
      if (const Obstacle* const obstacle = std::get_if<Obstacle>(&result))
        return report(interpreter, candidate, *obstacle), std::nullopt;
    }
    return candidate.tree->absolute(path);
  }

  // Gives the exit status; nothing if the command gave no answer, which has been reported.
  std::optional<int> execute(Interpreter& interpreter, std::span<const std::string> words) {
    if (session_.settings.dryRun) return describe(interpreter, "exec", words), 0;
    interpreter.outputs().flush();
    try {
      const std::optional<int> status = runCommand(words, control_);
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
};

class ExecEach final : public Exec {
 public:
  using Exec::Exec;

 private:
  Verdict take(Interpreter& interpreter, Candidate candidate) override {
    const std::lock_guard turn(session_.turn);
    const std::optional<std::string> path =
        control_.aborted() ? std::nullopt : confirmedPath(interpreter, candidate);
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
    const size_t cost = costOfArgument(candidate.tree->absolute(candidate.paths[0]));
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
    flush(interpreter, full);
    return holdsFiles_ ? Verdict::kSuspended : Verdict::kTrue;
  }

  void flush(Interpreter& interpreter, const std::vector<Candidate>& batch) {
    if (batch.empty()) return;
    const std::lock_guard turn(session_.turn);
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
