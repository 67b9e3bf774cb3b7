// -top. An entry's key is the rank in 16 bytes, the path, a NUL, the target and the inode number, so that no
// two files tie. Its body: size, blocks, mtime, uid, and 1 if the path is in the .lustre/fid form. Totals:
// files, the sum of the ranked sizes or blocks, and the files ranked by the blocks of the inode alone.
#include "plan/fields.h"
#include "report/report.h"

namespace inoq::report {
namespace {

// Lower is better.
using Rank = unsigned __int128;

// A file whose key is past this one cannot be among the best.
struct Cutoff {
  Rank rank = ~Rank{0};
  std::string key;
};

// The candidates of all threads, so that memory does not grow with their number.
class Top final : public Report {
 public:
  Top(Session& session, const Operation& operation) : Report(session, operation), operation_(operation) {}

  std::unique_ptr<Action> forThread(Interpreter& interpreter) override;

  void accept(Run& candidates, Cutoff& cutoff) {
    const std::lock_guard lock(mutex_);
    best_.takeFrom(candidates);
    if (best_.size() > wanted() + wanted() / 2) trim();
    cutoff = cutoff_;
  }

  void finish(Interpreter&) override {
    if (isWanted() && best_.size() > wanted()) trim();
    send(best_);
  }

 private:
  size_t wanted() const { return std::max<size_t>(operation_.count(1), 1); }

  void trim() {
    cutoff_ = {0, best_.keepFirst(wanted())};
    for (const char byte : cutoff_.key.substr(0, sizeof(Rank)))
      cutoff_.rank = cutoff_.rank << 8 | static_cast<uint8_t>(byte);
  }

  const Operation& operation_;
  std::mutex mutex_;
  Run best_;
  Cutoff cutoff_;
};

class Ranker final : public Action {
 public:
  Ranker(Top& top, const Operation& operation)
      : top_(top),
        field_(operation.field),
        byTime_(specOf(field_).kind == FieldKind::kTime),
        smallestFirst_(operation.has(flag::kSmallest)) {}

  Verdict run(Record& record) override {
    if (field_ == Field::kEntries && !record.inode().isDirectory()) return Verdict::kTrue;
    const std::optional<Int128> value = valueOf(record);
    // Only the paths that make the list are printed, and are counted then.
    const bool showedBefore = std::exchange(record.showedFidPath, false);
    const std::string_view path = record.shownPath();
    const bool isFidPath = std::exchange(record.showedFidPath, showedBefore);
    if (!value || path.empty()) return Verdict::kWithheld;
    if (top_.isRepeat(record)) return Verdict::kTrue;

    ++files_;
    if (!byTime_) sum_ += static_cast<Sum>(*value);
    if (field_ == Field::kBlocks && !record.size().known) ++estimated_;
    const Rank rank = ascending(smallestFirst_ ? *value : -*value);
    if (rank <= cutoff_.rank) propose(record, rank, path, isFidPath);
    return Verdict::kTrue;
  }

  void finish() override {
    top_.accept(candidates_, cutoff_);
    top_.sendTotals({files_, sum_, estimated_});
  }

 private:
  static constexpr size_t kBatch = 256;

  std::optional<Int128> valueOf(Record& record) const {
    if (byTime_) {
      const Fact<Time> time = timeOf(field_, record);
      return time.known ? std::optional(time->totalNanos()) : std::nullopt;
    }
    const Fact<uint64_t> number = numberOf(field_, record);
    return number.known ? std::optional<Int128>(number.value) : std::nullopt;
  }

  void propose(Record& record, Rank rank, std::string_view path, bool isFidPath) {
    key_.clear();
    appendOrdered(key_, rank);
    key_.append(path);
    key_.append('\0');
    key_.append(record.origin().name);
    appendOrdered(key_, record.inode().number());
    if (rank == cutoff_.rank && key_.view() > cutoff_.key) return;

    body_.clear();
    appendWord(body_, record.size());
    appendWord(body_, record.blocks());
    appendSignedWord(body_, modifiedAt(record));
    appendWord(body_, record.inode().uid());
    appendWord(body_, isFidPath ? 1 : 0);
    candidates_.add(key_.view(), body_.view());
    if (candidates_.size() >= kBatch) top_.accept(candidates_, cutoff_);
  }

  Top& top_;
  const Field field_;
  const bool byTime_;
  const bool smallestFirst_;
  uint64_t files_ = 0;
  uint64_t estimated_ = 0;
  Sum sum_ = 0;
  Cutoff cutoff_;
  Run candidates_;
  Buffer key_;
  Buffer body_;
};

std::unique_ptr<Action> Top::forThread(Interpreter&) { return std::make_unique<Ranker>(*this, operation_); }

}  // namespace

std::unique_ptr<SharedAction> makeTop(Session& session, const Operation& operation) {
  return std::make_unique<Top>(session, operation);
}

}  // namespace inoq::report
