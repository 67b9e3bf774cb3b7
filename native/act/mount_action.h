// What -exec and -delete have in common: they act through a mount, on candidates that it has confirmed.
#pragma once

#include <initializer_list>
#include <memory>
#include <span>
#include <variant>

#include "act/acting_state.h"
#include "act/candidate.h"
#include "act/recheck.h"
#include "plan/interpreter.h"

namespace inoq {

class MountAction : public SharedAction {
 public:
  // The session's earlier actions have been made.
  MountAction(Session& session, uint32_t index);

  ActingState& state() const { return *state_; }
  Recheck& recheck() { return recheck_; }

 protected:
  // Or else what to answer for a file that is not to be acted on.
  std::variant<Candidate, Verdict> nominate(Interpreter& interpreter, Record& record);
  // Enough to find a file again by its first path, if the mount shows that.
  std::optional<Candidate> remember(Record& record);
  // Counts or reports it. Unless the file system has refused, nothing more is to run for the file: a false
  // result could lead to another change.
  void report(Interpreter& interpreter, const Candidate& candidate, const Obstacle& obstacle) const;
  void resume(Interpreter& interpreter, const Candidate& candidate, bool result) const;

  // For a dry run: a line on output 0, quoted as for a shell.
  static void describe(Interpreter& interpreter, std::string_view verb, std::span<const std::string> words);
  // Whether a file can go on from here to such an instruction.
  bool isFollowedBy(std::initializer_list<Op> ops) const;

  Session& session_;
  Control& control_;
  const uint32_t index_;
  const Operation& operation_;

 private:
  static std::shared_ptr<ActingState> stateFor(const Session& session, uint32_t index);
  bool deletes() const { return operation_.op == Op::kDelete; }
  std::optional<size_t> linkThatPasses(Interpreter& interpreter, Record& record) const;
  bool canRemove(Record& record, const Candidate& candidate) const;

  const bool deletesAfterCommand_;
  const std::shared_ptr<ActingState> state_;
  Recheck recheck_;
};

}  // namespace inoq
