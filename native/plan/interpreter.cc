#include "plan/interpreter.h"

#include "plan/cursor.h"

namespace inoq {
namespace {

bool mayHaveOtherNames(const Record& record) {
  return record.inode().linkCount() > 1 || record.origin().isOst();
}

// What its tests have said is not to be trusted.
bool isInDoubt(Record& record) {
  return (record.causes & cause::kSuspect) != 0 || record.xattrs().awaitsBlock();
}

}  // namespace

// One file's way through the program. It lives on the stack, since an action can resume other files.
struct Interpreter::Visit {
  Visit(Record& file, uint32_t start) : record(file), cursor(start) {}

  Record& record;
  Cursor cursor;
  ActionResults results;
  uint32_t firstUnknown = UINT32_MAX;
  bool admitted = false;
  bool refused = false;
  bool acted = false;
  bool undecided = false;
  bool endsScan = false;
  std::unique_lock<std::recursive_mutex> turn;
};

Interpreter::Interpreter(Session& session)
    : session_(session), program_(session.program), outputs_(session.sinks), actions_(program_.size()) {
  for (uint32_t index = 0; index < program_.size(); ++index)
    runsCommands_ |= program_[index].operation.op == Op::kExec;
  takesTurns_ = runsCommands_ || program_.canEndScan();
  for (uint32_t index = 0; index < program_.size(); ++index)
    choosesLink_ |= !program_[index].isAction && (program_[index].reads & (attr::kName | attr::kPath)) != 0;
  choosesLink_ &= !session.settings.eachLink && !program_.reads(attr::kFirstLink) && !program_.prunes();
  if (session.settings.asksForAccounts) scratch_.accounts.askHost(session.control.channel());
  if (session.settings.stats) tally_.outcomes.resize(program_.size());
  for (uint32_t index = 0; index < session.actions.size(); ++index) {
    if (!session.actions[index]) continue;
    actions_[index] = session.actions[index]->forThread(*this);
    ownActions_.push_back(actions_[index].get());
  }
  for (uint32_t index = 0; index <= program_.size(); ++index) {
    steps_.push_back(stepOf(index));
    drafters_.push_back(steps_[index] == Step::kLastAction ? actions_[index]->drafter() : nullptr);
  }
}

Interpreter::Step Interpreter::stepOf(uint32_t index) const {
  if (session_.settings.stats) return Step::kOther;
  if (index == program_.size()) return Step::kDone;
  const Instruction& instruction = program_[index];
  if (!instruction.isAction) return instruction.operation.op == Op::kEmpty ? Step::kOther : Step::kTest;
  const bool isLast = instruction.yes == program_.size() && instruction.no == program_.size();
  return isLast && actions_[index] && !takesTurns_ ? Step::kLastAction : Step::kOther;
}

// Returns whether actions may run for this file.
bool Interpreter::begin(Visit& visit) {
  Record& record = visit.record;
  visit.refused = !record.source().admit(record);
  if (visit.refused) return false;
  visit.admitted = true;
  if (!takesTurns_) return true;
  visit.turn = std::unique_lock(session_.turn);
  return !session_.control.ended();
}

Verdict Interpreter::reachLimit(Visit& visit) {
  const uint64_t limit = program_[visit.cursor.at()].operation.count(0);
  const uint64_t position = ++session_.reachedLimit[visit.cursor.at()];
  visit.endsScan |= position >= limit;
  return position <= limit ? Verdict::kTrue : Verdict::kFalse;
}

// Of several names, an action gets the first that passes the tests by itself, since a list may feed rm.
void Interpreter::showMatchingLink(Visit& visit) {
  Record& record = visit.record;
  const Cause before = record.causes;
  const size_t count = record.links().size();
  size_t link = 0;
  for (; count > 1 && link < count; ++link) {
    record.selectLink(link);
    if (leadsTo(record, 0, visit.cursor.at(), visit.results)) break;
  }
  record.selectAllLinks();
  record.showLink(link < count ? link : 0);
  record.causes = before;
}

// Returns whether the file goes on.
bool Interpreter::act(Visit& visit) {
  const uint32_t index = visit.cursor.at();
  const Instruction& instruction = program_[index];
  const Op op = instruction.operation.op;
  Verdict verdict = Verdict::kWithheld;
  if (visit.cursor.isCertain()) {
    if (choosesLink_ && mayHaveOtherNames(visit.record) &&
        (instruction.reads & (attr::kName | attr::kPath)) != 0)
      showMatchingLink(visit);
    visit.endsScan |= op == Op::kQuit;
    results_ = &visit.results;
    verdict = op == Op::kQuit    ? Verdict::kSuspended
              : op == Op::kLimit ? reachLimit(visit)
                                 : actions_[index]->run(visit.record);
  }
  const bool withheld = verdict == Verdict::kWithheld;
  (withheld ? visit.undecided : visit.acted) = true;
  const Truth truth = withheld ? Truth::kUnknown : verdict == Verdict::kFalse ? Truth::kFalse : Truth::kTrue;
  if (session_.settings.stats && (verdict != Verdict::kSuspended || op == Op::kQuit))
    trace_.emplace_back(index, truth);
  if (verdict == Verdict::kSuspended) return false;
  visit.cursor.follow(instruction, withheld && op == Op::kLimit ? Truth::kTrue : truth);
  if (!withheld && (op == Op::kExec || op == Op::kDelete))
    visit.results.push_back({index, truth == Truth::kTrue});
  return true;
}

// find tests a directory after it has deleted what is inside. Returns whether the file stops here for now.
bool Interpreter::awaitsRemovals(Visit& visit) {
  const std::optional<uint32_t> emptier = program_.emptier();
  if (!emptier || !visit.record.inode().isDirectory() || !visit.cursor.isCertain() || !visit.results.empty())
    return false;
  return !(visit.admitted || begin(visit)) ||
         session_.actions[*emptier]->holdBack(visit.record, visit.cursor.at());
}

inline void Interpreter::proceed(Visit& visit) {
  const bool stats = session_.settings.stats;
  for (Cursor& cursor = visit.cursor; cursor.at() < program_.size();) {
    const Instruction& instruction = program_[cursor.at()];
    if (instruction.isAction) {
      if (!(visit.admitted || begin(visit)) || !act(visit)) return;
    } else {
      const Truth truth = session_.tests.evaluate(cursor.at(), visit.record, scratch_);
      if (instruction.operation.op == Op::kEmpty && truth == Truth::kFalse && awaitsRemovals(visit)) return;
      if (stats) trace_.emplace_back(cursor.at(), truth);
      if (truth == Truth::kUnknown) visit.firstUnknown = std::min(visit.firstUnknown, cursor.at());
      cursor.follow(instruction, truth);
    }
  }
}

void Interpreter::countUndecided(const Record& record) {
  ++tally_.undecided;
  for (size_t bit = 0; bit < tally_.causes.size(); ++bit) tally_.causes[bit] += record.causes >> bit & 1;
}

void Interpreter::conclude(const Visit& visit) {
  for (const auto& [index, truth] : trace_) ++tally_.outcomes[index][static_cast<size_t>(truth)];
  trace_.clear();
  if (visit.undecided) countUndecided(visit.record);
  if (visit.record.showedFidPath) ++tally_.fidPaths;
  // Before the turn passes on, so that no other file's command writes in the middle of this one's output.
  if (runsCommands_ && visit.turn) outputs_.flush();
  if (visit.endsScan) session_.control.end(Ending::kQuit);
}

Interpreter::Outcome Interpreter::putOff(Record& record, uint32_t resumePoint) {
  resumePoint_ = resumePoint;
  return record.xattrs().awaitsBlock()            ? Outcome::kNeedsBlock
         : (record.causes & cause::kSuspect) != 0 ? Outcome::kSuspect
         : (record.causes & cause::kPending) != 0 ? Outcome::kPending
                                                  : Outcome::kDone;
}

// Most files meet only tests that can be decided, and at most one action.
Interpreter::Outcome Interpreter::run(Record& record, uint32_t start) {
  uint32_t at = start;
  while (steps_[at] == Step::kTest) {
    const Truth truth = session_.tests.evaluate(at, record, scratch_);
    if (truth == Truth::kUnknown) return runFrom(record, at, true);
    at = truth == Truth::kTrue ? program_[at].yes : program_[at].no;
  }
  if (steps_[at] == Step::kDone) return isInDoubt(record) ? putOff(record, at) : Outcome::kDone;
  if (steps_[at] == Step::kLastAction && !(choosesLink_ && mayHaveOtherNames(record)))
    return runLastAction(record, at);
  return runFrom(record, at, false);
}

inline Interpreter::Outcome Interpreter::runLastAction(Record& record, uint32_t index) {
  if (!record.source().admit(record)) return putOff(record, index);
  results_ = &noResults_;
  actions_[index]->run(record) == Verdict::kWithheld ? countUndecided(record)
                                                     : static_cast<void>(++tally_.matched);
  if (record.showedFidPath) ++tally_.fidPaths;
  outputs_.flushIfFull();
  return Outcome::kDone;
}

// `isUnknown`: the test at `start` has been found so.
[[gnu::noinline]] Interpreter::Outcome Interpreter::runFrom(Record& record, uint32_t start, bool isUnknown) {
  Visit visit(record, start);
  if (isUnknown) {
    visit.firstUnknown = start;
    visit.cursor.follow(program_[start], Truth::kUnknown);
  }
  proceed(visit);
  if (!visit.admitted) {
    if (visit.refused || isInDoubt(record)) {
      // Its tests are counted where it comes again, which may be on another host.
      trace_.clear();
      return putOff(record,
                    session_.settings.stats ? start : std::min(visit.firstUnknown, visit.cursor.at()));
    }
    if (trace_.empty()) return Outcome::kDone;
  }
  if (visit.acted) ++tally_.matched;
  conclude(visit);
  outputs_.flushIfFull();
  return Outcome::kDone;
}

void Interpreter::resume(Record& record, ActionResults results) {
  const auto [index, result] = results.back();
  Visit visit(record, result ? program_[index].yes : program_[index].no);
  visit.results = std::move(results);
  visit.admitted = true;
  if (takesTurns_) visit.turn = std::unique_lock(session_.turn);
  if (session_.settings.stats) trace_.emplace_back(index, result ? Truth::kTrue : Truth::kFalse);
  const ActionResults* const interrupted = results_;
  proceed(visit);
  conclude(visit);
  results_ = interrupted;
}

bool leadsTo(const Session& session, TestScratch& scratch, Record& record, uint32_t start, uint32_t goal,
             const ActionResults& results) {
  const auto resultOf = [&](uint32_t index) {
    const Op op = session.program[index].operation.op;
    if (op != Op::kExec && op != Op::kDelete) return Truth::kTrue;
    const auto earlier = std::ranges::find(results, index, &ActionResult::index);
    return earlier == results.end() ? Truth::kUnknown : earlier->result ? Truth::kTrue : Truth::kFalse;
  };
  const bool deletes = goal < session.program.size() && session.program[goal].operation.op == Op::kDelete;
  Cursor cursor(start);
  while (cursor.at() < goal) {
    const Instruction& instruction = session.program[cursor.at()];
    // A file is not deleted past a command that may have been meant for it, even if both branches meet again.
    const bool isCommand =
        instruction.operation.op == Op::kExec || instruction.operation.op == Op::kExecBatch;
    if (deletes && isCommand &&
        std::ranges::find(results, cursor.at(), &ActionResult::index) == results.end())
      return false;
    cursor.follow(instruction, instruction.isAction ? resultOf(cursor.at())
                                                    : session.tests.evaluate(cursor.at(), record, scratch));
  }
  return cursor.at() == goal && cursor.isCertain();
}

Interpreter::Reach Interpreter::firstAction(Record& record, uint32_t start) {
  Cursor cursor(start);
  while (cursor.at() < program_.size() && !program_[cursor.at()].isAction)
    cursor.follow(program_[cursor.at()], session_.tests.evaluate(cursor.at(), record, scratch_));
  return {cursor.at(), cursor.isCertain()};
}

bool Interpreter::nameMayMatter(std::string_view name) {
  for (Cursor cursor(0); cursor.at() < program_.size();) {
    const Instruction& instruction = program_[cursor.at()];
    if (instruction.isAction) return true;
    const PatternSet* const patterns = session_.tests.patterns(cursor.at());
    cursor.follow(instruction, patterns == nullptr || instruction.operation.field != Field::kName
                                   ? Truth::kUnknown
                               : patterns->matches(name, scratch_.matching) ? Truth::kTrue
                                                                            : Truth::kFalse);
  }
  return false;
}

Truth Interpreter::subtreeMayMatter(std::string_view prefix) {
  bool reachesAction = false;
  bool dependsOnRest = false;
  for (Cursor cursor(0); cursor.at() < program_.size();) {
    const Instruction& instruction = program_[cursor.at()];
    const Truth truth =
        instruction.isAction ? Truth::kUnknown : session_.tests.judgeBelow(cursor.at(), prefix, scratch_);
    reachesAction |= instruction.isAction;
    dependsOnRest |=
        truth == Truth::kUnknown && !instruction.isAction && (instruction.reads & attr::kPath) != 0;
    cursor.follow(instruction, truth);
  }
  return !reachesAction ? Truth::kFalse : dependsOnRest ? Truth::kUnknown : Truth::kTrue;
}

uint64_t* Interpreter::recordCounter(size_t output) {
  if (!session_.settings.countsRecords) return nullptr;
  if (tally_.printed.size() <= output) tally_.printed.resize(output + 1);
  return &tally_.printed[output].records;
}

void Interpreter::pause() {
  for (Action* const action : ownActions_) action->pause();
  outputs_.flush();
}

void Interpreter::finishAction(uint32_t index) {
  if (actions_[index]) actions_[index]->finish();
}

}  // namespace inoq
