// The first scan of -oldest-until, which finds where the oldest files reach the size. An entry's key is the
// time in 16 bytes, the inode number and the index of the MDT, and its body is the size.
#include <algorithm>
#include <iterator>
#include <limits>
#include <map>
#include <mutex>
#include <span>
#include <vector>

#include "plan/fields.h"
#include "report/report.h"

namespace inoq::report {
namespace {

struct AgedFile {
  Time time;
  uint32_t inode;
  uint32_t mdt;
  Fact<uint64_t> size;

  // About an hour.
  int64_t period() const { return time.seconds >> 12; }
};

// Knows the bytes of each period that may be wanted, so that most files need not be sent.
class Oldest final : public Report {
 public:
  Oldest(Session& session, const Operation& operation)
      : Report(session, operation), field_(operation.field), wanted_(operation.count(1)) {}

  std::unique_ptr<Action> forThread(Interpreter& interpreter) override;

  // Returns the last period whose files may be wanted.
  int64_t account(std::span<const AgedFile> files) {
    const std::lock_guard lock(mutex_);
    for (const AgedFile& file : files) {
      if (!file.size.known) continue;
      bytes_[file.period()] += file.size.value;
      total_ += file.size.value;
    }
    if (total_ < wanted_) return std::numeric_limits<int64_t>::max();
    while (total_ - bytes_.rbegin()->second >= wanted_) {
      total_ -= bytes_.rbegin()->second;
      bytes_.erase(std::prev(bytes_.end()));
    }
    return bytes_.rbegin()->first;
  }

 private:
  const Field field_;
  const uint64_t wanted_;
  std::mutex mutex_;
  std::map<int64_t, Sum> bytes_;
  Sum total_ = 0;
};

class AgeRanker final : public Action {
 public:
  AgeRanker(Oldest& oldest, Field field) : oldest_(oldest), field_(field) {}

  Verdict run(Record& record) override {
    const Fact<Time> time = timeOf(field_, record);
    if (!time.known) return Verdict::kWithheld;
    const Origin& origin = record.origin();
    AgedFile file{time.value, record.inode().number(), origin.isMdt() ? origin.identity.index : 0, {}};
    if (file.period() > lastPeriod_ || oldest_.isRepeat(record)) return Verdict::kTrue;
    file.size = record.size();
    files_.push_back(file);
    if (files_.size() >= kBatch) propose();
    return Verdict::kTrue;
  }

  void finish() override {
    propose();
    oldest_.send(entries_);
  }

 private:
  static constexpr size_t kBatch = 1024;

  void propose() {
    lastPeriod_ = oldest_.account(files_);
    for (const AgedFile& file : files_) {
      if (file.period() > lastPeriod_) continue;
      key_.clear();
      appendOrdered(key_, ascending(file.time.totalNanos()));
      appendOrdered(key_, file.inode);
      appendOrdered(key_, file.mdt);
      body_.clear();
      appendWord(body_, file.size);
      entries_.add(key_.view(), body_.view());
    }
    files_.clear();
    if (entries_.isFull(oldest_.settings())) oldest_.send(entries_);
  }

  Oldest& oldest_;
  const Field field_;
  int64_t lastPeriod_ = std::numeric_limits<int64_t>::max();
  std::vector<AgedFile> files_;
  Buffer key_;
  Buffer body_;
  Run entries_;
};

std::unique_ptr<Action> Oldest::forThread(Interpreter&) { return std::make_unique<AgeRanker>(*this, field_); }

}  // namespace

std::unique_ptr<SharedAction> makeOldest(Session& session, const Operation& operation) {
  // Any other action is meant for the oldest files alone, and belongs to the second scan.
  for (uint32_t index = 0; index < session.program.size(); ++index) {
    const Instruction& other = session.program[index];
    if (other.isAction && other.operation.op != Op::kOldest && other.operation.op != Op::kPrune)
      throw Failure("plan", "the plan has -oldest-until, but the files have not been ranked");
  }
  return std::make_unique<Oldest>(session, operation);
}

}  // namespace inoq::report
