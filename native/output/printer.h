#pragma once

#include "base/assert.h"
#include "output/show.h"
#include "plan/interpreter.h"

namespace inoq {

// What the printing actions share: a record is written whole or not at all.
class Printer : public Action {
 public:
  Printer(const Operation& operation, Interpreter& interpreter)
      : parts_(operation.parts),
        context_{interpreter.accounts(), interpreter.session().settings},
        // The lists of -fprintf-each are no outputs: report/each.cc takes each record from the buffer.
        out_(interpreter.outputs().buffer(operation.op == Op::kPrintEach ? 0 : operation.count(0))),
        isTerminal_(operation.op != Op::kPrintEach && interpreter.outputs().isTerminal(operation.count(0))),
        records_(operation.op == Op::kPrintEach ? nullptr : interpreter.recordCounter(operation.count(0))) {}

  Verdict run(Record& record) final {
    const size_t start = out_.size();
    Presence presence = Presence::kAbsent;
    try {
      presence = write(record);
    } catch (...) {
      out_.truncate(start);
      throw;
    }
    INOQ_ASSERT(out_.size() >= start);  // Nothing may flush the buffer inside a record.
    if (presence != Presence::kKnown) out_.truncate(start);
    countRecordFrom(start);
    return presence == Presence::kUnknown ? Verdict::kWithheld : Verdict::kTrue;
  }

 protected:
  // Gives up at the first required value that is not known, and says why.
  virtual Presence write(Record& record) = 0;
  // `run` does this by itself. It is for a record that was written in another way.
  void countRecordFrom(size_t start) {
    if (records_ != nullptr && out_.size() > start) ++*records_;
  }

  const std::vector<Operation>& parts_;
  ShowContext context_;
  Buffer& out_;
  const bool isTerminal_;

 private:
  uint64_t* const records_;
};

}  // namespace inoq
