// What an action implements.
#pragma once

#include <memory>

#include "base/cache_line.h"
#include "record/record.h"

namespace inoq {

class Interpreter;

enum class Verdict : uint8_t {
  kTrue,
  kFalse,
  // It could not be carried out for want of a value: the file is undecided.
  kWithheld,
  // Nothing more runs for this file now. The action may call Interpreter::resume for it later.
  kSuspended,
};

// Does an action's work for a file in two steps, so that little is left for when the path of the file's
// directory is known. The file has one name, and the action's result is true.
class Drafter {
 public:
  // Appends all that `complete` needs besides that path. If it returns false, the draft is thrown away.
  virtual bool draft(Record& record, std::string_view name, Buffer& out) = 0;
  // The draft may be another thread's. The directory's text ends in a slash, unless it is the root's. Returns
  // whether it has shown the path.
  virtual bool complete(std::string_view draft, const Path& directory) = 0;

 protected:
  ~Drafter() = default;
};

// One thread's part of an action.
class alignas(kCacheLine) Action {
 public:
  virtual ~Action() = default;

  virtual Verdict run(Record& record) = 0;
  // Null unless it can work that way.
  virtual Drafter* drafter() { return nullptr; }
  // The thread is between two pieces of work: a good time to pass on what has gathered.
  virtual void pause() {}
  // The scan has ended, in whatever way: see Control::aborted. Called on one thread, in program order.
  virtual void finish() {}
};

// What the threads of one action share.
class SharedAction {
 public:
  virtual ~SharedAction() = default;

  virtual std::unique_ptr<Action> forThread(Interpreter& interpreter) = 0;
  // For a -delete: takes a directory that has just failed the -empty at `test`, to go on from there once its
  // contents have had their turn. False if it is to go on now.
  virtual bool holdBack(Record& /*directory*/, uint32_t /*test*/) { return false; }
  // Lets those go on. Comes before any `finish`.
  virtual void release(Interpreter& /*interpreter*/) {}
  // Follows the `finish` of every thread's part.
  virtual void finish(Interpreter& /*interpreter*/) {}
};

// For an action whose threads share nothing: each gets a `Part(operation, interpreter)`.
template <class Part, class Operand>
class PerThread final : public SharedAction {
 public:
  explicit PerThread(const Operand& operand) : operand_(operand) {}
  std::unique_ptr<Action> forThread(Interpreter& interpreter) override {
    return std::make_unique<Part>(operand_, interpreter);
  }

 private:
  const Operand& operand_;
};

}  // namespace inoq
