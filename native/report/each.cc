// -fprintf-each. An entry's key is the length of the group's values in four bytes, those values, and the
// record's place. Its body is the bytes to write.
#include "report/each.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "report/keys.h"
#include "report/run.h"
#include "report/sorted.h"

namespace inoq::report {
namespace {

class Filer final : public Action {
 public:
  Filer(Session& session, uint32_t instruction, Capture capture)
      : session_(session), instruction_(instruction), capture_(std::move(capture)) {
    for (const Operation& part : operation().parts) {
      if (part.op == Op::kKey) keys_.emplace_back(part, static_cast<uint8_t>(keys_.size()), session.settings);
    }
  }

  Verdict run(Record& record) override {
    const Verdict verdict = capture_.run(record);
    if (verdict != Verdict::kTrue) return verdict;
    place_.clear();
    appendPlace(place_, record, session_, instruction_);
    addToLists(record, 0);
    if (entries_.isFull(session_.settings)) finish();
    return verdict;
  }

  // Also after a scan that was cut short, since the lists may be the log of a -delete.
  void finish() override {
    entries_.send(session_.control.channel(), static_cast<uint32_t>(operation().count(0)));
  }

 private:
  const Operation& operation() const { return session_.program[instruction_].operation; }

  // `values_` holds those of the keys before `next`.
  void addToLists(Record& record, size_t next) {
    if (next == keys_.size()) {
      key_.clear();
      appendOrdered(key_, static_cast<uint32_t>(values_.size()));
      key_.append(values_.view());
      key_.append(place_.view());
      return entries_.add(key_.view(), capture_.text());
    }
    Key& key = keys_[next];
    const size_t before = values_.size();
    const auto follow = [&](Code code) {
      key.encode(code, values_);
      addToLists(record, next + 1);
      values_.truncate(before);
    };
    if (!key.hasManyValues()) return follow(key.codeOf(record));
    std::ranges::for_each(key.codesOf(record), follow);
  }

  Session& session_;
  const uint32_t instruction_;
  Capture capture_;
  std::vector<Key> keys_;
  Buffer values_;
  Buffer place_;
  Buffer key_;
  Run entries_;
};

class Each final : public SharedAction {
 public:
  Each(Session& session, uint32_t instruction, std::unique_ptr<SharedAction> printer)
      : session_(session), instruction_(instruction), printer_(std::move(printer)) {}

  std::unique_ptr<Action> forThread(Interpreter& interpreter) override {
    return std::make_unique<Filer>(
        session_, instruction_, Capture(printer_->forThread(interpreter), interpreter.outputs().buffer(0)));
  }

 private:
  Session& session_;
  uint32_t instruction_;
  std::unique_ptr<SharedAction> printer_;
};

}  // namespace

std::unique_ptr<SharedAction> makeEach(Session& session, uint32_t instruction,
                                       std::unique_ptr<SharedAction> printer) {
  return std::make_unique<Each>(session, instruction, std::move(printer));
}

}  // namespace inoq::report
