// Runs a program on one file after another. Each thread has its own interpreter.
#pragma once

#include <array>
#include <deque>
#include <mutex>
#include <vector>

#include "base/control.h"
#include "io/sink.h"
#include "plan/action.h"
#include "plan/tests.h"

namespace inoq {

// A program ready to run, shared by the interpreters.
struct Session {
  Session(const Program& running, const Settings& chosen, Control& steering, const Sinks& writing)
      : program(running), settings(chosen), control(steering), sinks(writing), tests(running, chosen) {}

  const Program& program;
  const Settings& settings;
  Control& control;
  const Sinks& sinks;
  const Tests tests;
  // By instruction; null for tests, and for -quit and -limit, which the interpreter carries out itself.
  std::vector<std::unique_ptr<SharedAction>> actions;

  // With -quit, -limit or -exec ; files take turns from their first action on: the count is exact, and output
  // in order.
  std::recursive_mutex turn;
  std::unordered_map<uint32_t, uint64_t> reachedLimit;
};

struct Tally {
  uint64_t matched = 0;
  uint64_t undecided = 0;
  uint64_t fidPaths = 0;
  std::array<uint64_t, cause::kCounted> causes{};
  // With --stats, for each instruction: how often it came out false, true and unknown.
  std::vector<std::array<uint64_t, 3>> outcomes;
  // With `countsRecords`, by output. A deque, since the printers point into it.
  struct alignas(kCacheLine) Printed {
    uint64_t records = 0;
  };
  std::deque<Printed> printed;
};

// An -exec or a -delete that has run for a file.
struct ActionResult {
  uint32_t index;
  bool result;
};
using ActionResults = std::vector<ActionResult>;

// Whether the tests from `start` on lead for certain to instruction `goal`. Runs no action.
bool leadsTo(const Session& session, TestScratch& scratch, Record& record, uint32_t start, uint32_t goal,
             const ActionResults& results);

class Interpreter {
 public:
  explicit Interpreter(Session& session);

  enum class Outcome : uint8_t {
    kDone,
    // Nothing has been done for the file, and it is to come again: later, or at once, from a fresh read.
    kPending,
    kSuspect,
    // Or once its xattr block has been read.
    kNeedsBlock,
  };
  // `start` skips tests whose result is already known.
  Outcome run(Record& record, uint32_t start = 0);

  Truth evaluate(uint32_t test, Record& record) { return session_.tests.evaluate(test, record, scratch_); }

  // The outcome for a file that its source has not admitted.
  Outcome putOff(Record& record, uint32_t resumePoint);
  // After kPending: a `start` that skips the tests which have been settled.
  uint32_t resumePoint() const { return resumePoint_; }

  // Null unless that instruction is an action that can be drafted, and nothing else is left to do for a file
  // that has reached it.
  Drafter* drafterAt(uint32_t index) const { return drafters_[index]; }
  void complete(uint32_t index, std::string_view draft, const Path& directory) {
    if (drafters_[index]->complete(draft, directory) && directory.unknown != 0) ++tally_.fidPaths;
    ++tally_.matched;
    outputs_.flushIfFull();
  }

  // For the action that is running: what has been done to its file before.
  const ActionResults& results() const { return *results_; }
  bool leadsTo(Record& record, uint32_t start, uint32_t goal, const ActionResults& results) {
    return inoq::leadsTo(session_, scratch_, record, start, goal, results);
  }
  struct Reach {
    uint32_t action;  // the program's size if there is none
    bool isCertain;
  };
  // The first action that the tests from `start` on may lead to.
  Reach firstAction(Record& record, uint32_t start);
  // Goes on after the last of `results`, which had suspended the file.
  void resume(Record& record, ActionResults results);
  // Counts a suspended file as undecided, for the causes in the record.
  void countUndecided(const Record& record);

  // False if no file of this name can reach an action, whatever else is true of it.
  bool nameMayMatter(std::string_view name);
  // The same for the files below a directory: see Tests::judgeBelow. True if no subdirectory can be ruled out
  // either, unknown if some may be.
  Truth subtreeMayMatter(std::string_view prefix);

  void pause();
  void finishAction(uint32_t index);

  Session& session() const { return session_; }
  Outputs& outputs() { return outputs_; }
  AccountCache& accounts() { return scratch_.accounts; }
  uint64_t patternTries() const { return scratch_.matching.tries; }
  const Tally& tally() const { return tally_; }
  // Null unless records are counted.
  uint64_t* recordCounter(size_t output);

 private:
  struct Visit;

  // What `run` can do for an instruction by itself. The rest takes a Visit.
  enum class Step : uint8_t { kTest, kLastAction, kDone, kOther };

  Step stepOf(uint32_t index) const;
  Outcome runLastAction(Record& record, uint32_t index);
  Outcome runFrom(Record& record, uint32_t start, bool isUnknown);
  void proceed(Visit& visit);
  bool begin(Visit& visit);
  bool act(Visit& visit);
  bool awaitsRemovals(Visit& visit);
  void showMatchingLink(Visit& visit);
  Verdict reachLimit(Visit& visit);
  void conclude(const Visit& visit);

  Session& session_;
  const Program& program_;
  Outputs outputs_;
  TestScratch scratch_;
  std::vector<std::unique_ptr<Action>> actions_;
  std::vector<Action*> ownActions_;
  // By instruction, and one for the end.
  std::vector<Step> steps_;
  std::vector<Drafter*> drafters_;
  bool runsCommands_ = false;
  bool takesTurns_ = false;
  bool choosesLink_ = false;
  uint32_t resumePoint_ = 0;
  const ActionResults noResults_;
  const ActionResults* results_ = nullptr;
  Tally tally_;
  // For --stats. Counted only when a file is done with, since one that is put off comes again.
  std::vector<std::pair<uint32_t, Truth>> trace_;
};

}  // namespace inoq
