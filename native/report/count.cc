// -count. Totals: files, and further names that were not counted.
#include "report/report.h"

namespace inoq::report {
namespace {

// On a cache line of its own, like all that a thread writes for each file.
class Counter final : public Action {
 public:
  explicit Counter(Report& report) : report_(report) {}

  Verdict run(Record& record) override {
    ++(report_.isRepeat(record) ? repeats_ : files_);
    return Verdict::kTrue;
  }
  void finish() override { report_.sendTotals({files_, repeats_}); }

 private:
  Report& report_;
  uint64_t files_ = 0;
  uint64_t repeats_ = 0;
};

class Count final : public Report {
 public:
  using Report::Report;
  std::unique_ptr<Action> forThread(Interpreter&) override { return std::make_unique<Counter>(*this); }
};

}  // namespace

std::unique_ptr<SharedAction> makeCount(Session& session, const Operation& operation) {
  return std::make_unique<Count>(session, operation);
}

}  // namespace inoq::report
