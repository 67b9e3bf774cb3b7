// An entry's key is its place, and its body the bytes to write.
#include "report/sorted.h"

#include <utility>

#include "plan/fields.h"
#include "report/run.h"

namespace inoq::report {
namespace {

class Sorter final : public Action {
 public:
  Sorter(Session& session, uint32_t instruction, uint32_t report, Capture capture)
      : session_(session), instruction_(instruction), report_(report), capture_(std::move(capture)) {}

  Verdict run(Record& record) override {
    const Verdict verdict = capture_.run(record);
    if (capture_.text().empty()) return verdict;
    key_.clear();
    appendPlace(key_, record, session_, instruction_);
    entries_.add(key_.view(), capture_.text());
    if (entries_.isFull(session_.settings)) finish();
    return verdict;
  }

  // Also after a scan that was cut short, since the list may be the log of a -delete.
  void finish() override { entries_.send(session_.control.channel(), report_); }

 private:
  Session& session_;
  const uint32_t instruction_;
  const uint32_t report_;
  Capture capture_;
  Buffer key_;
  Run entries_;
};

class Sorted final : public SharedAction {
 public:
  Sorted(uint32_t instruction, std::unique_ptr<SharedAction> printer)
      : instruction_(instruction), printer_(std::move(printer)) {}

  std::unique_ptr<Action> forThread(Interpreter& interpreter) override {
    Session& session = interpreter.session();
    const Operation& operation = session.program[instruction_].operation;
    const bool emits = operation.op == Op::kEmit;
    const auto output = static_cast<uint32_t>(emits ? 0 : operation.count(0));
    return std::make_unique<Sorter>(
        session, instruction_, emits ? kSortedRecords : kFirstSortedOutput + output,
        Capture(printer_->forThread(interpreter), interpreter.outputs().buffer(output)));
  }

 private:
  uint32_t instruction_;
  std::unique_ptr<SharedAction> printer_;
};

}  // namespace

void appendPlace(Buffer& key, Record& record, const Session& session, uint32_t instruction) {
  // What is only sorted by is neither printed nor missed.
  const Cause causes = record.causes;
  const bool showedFidPath = record.showedFidPath;
  if (session.settings.oldestFirst)
    appendOrdered(key, ascending(timeOf(Field::kAtime, record)->totalNanos()));
  if (session.program.reads(attr::kPath)) {
    key.append(record.shownPath());
    key.append('\0');
  }
  key.append(record.origin().name);
  key.append('\0');
  appendOrdered(key, record.inode().number());
  appendOrdered(key, instruction);
  record.causes = causes;
  record.showedFidPath = showedFidPath;
}

Verdict Capture::run(Record& record) {
  const size_t start = out_.size();
  const Verdict verdict = printer_->run(record);
  text_.clear();
  text_.append(out_.view().substr(start));
  out_.truncate(start);
  return verdict;
}

std::unique_ptr<SharedAction> inOrder(Session& session, uint32_t instruction,
                                      std::unique_ptr<SharedAction> printer) {
  if (!session.settings.ordersLists()) return printer;
  return std::make_unique<Sorted>(instruction, std::move(printer));
}

}  // namespace inoq::report
