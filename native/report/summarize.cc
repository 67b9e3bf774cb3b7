// -summarize. An entry's key is the group's values. Its body, like the totals: count, size, blocks, and the
// files of unknown size.
#include <algorithm>
#include <cstring>

#include "report/group_table.h"
#include "report/report.h"

namespace inoq::report {
namespace {

class Grouper final : public Action, private Drafter {
 public:
  Grouper(Report& report, const std::vector<Operation>& parts)
      : report_(report), width_(parts.size()), codes_(width_ + kPadding), groups_(width_) {
    for (const Operation& part : parts)
      keys_.emplace_back(part, static_cast<uint8_t>(keys_.size()), report.settings());
    // Buckets go last, so that the groups of one histogram sort side by side.
    std::stable_partition(keys_.begin(), keys_.end(), [](const Key& key) { return key.bucketCount() == 0; });
    hasManyValues_ = std::ranges::any_of(keys_, &Key::hasManyValues);
    // A histogram shows its gaps.
    for (Code bucket = 0; keys_.size() == 1 && bucket < keys_[0].bucketCount(); ++bucket) groups_[&bucket];
  }

  Verdict run(Record& record) override {
    if (report_.isRepeat(record)) return Verdict::kTrue;
    const Fact<uint64_t>& size = record.size();
    const Fact<uint64_t>& blocks = record.blocks();
    all_.add(size, blocks);
    if (hasManyValues_) {
      addToGroups(record, 0, size, blocks);
    } else {
      for (size_t at = 0; at < width_; ++at) codes_[at] = keys_[at].codeOf(record);
      groups_[codes_.data()].add(size, blocks);
    }
    return Verdict::kTrue;
  }

  Drafter* drafter() override {
    const auto suits = [](const Key& key) { return key.isDirectory() || key.hasSharedCodes(); };
    return std::ranges::all_of(keys_, suits) ? this : nullptr;
  }

  void finish() override {
    Run run;
    Buffer key;
    Buffer body;
    for (size_t group = 0; group < groups_.size() && report_.isWanted(); ++group) {
      key.clear();
      body.clear();
      for (size_t at = 0; at < keys_.size(); ++at) keys_[at].encode(groups_.codesAt(group)[at], key);
      const Totals& totals = groups_.totalsAt(group);
      for (const Sum sum : {Sum{totals.count}, totals.size, totals.blocks, Sum{totals.unknownSize}})
        appendWord(body, sum);
      run.add(key.view(), body.view());
      if (run.isFull()) report_.send(run);
    }
    report_.send(run);
    report_.sendTotals({all_.count, all_.size, all_.blocks, all_.unknownSize});
  }

 private:
  // Keeps the codes, which change with each file, off the cache line of whatever is allocated next.
  static constexpr size_t kPadding = kCacheLine / sizeof(Code);

  // In a draft, for a size that is not known.
  static constexpr uint64_t kNoSize = UINT64_MAX;

  // A draft is the size, the blocks, the codes that need no path, and a directory's name.
  bool draft(Record& record, std::string_view name, Buffer& out) override {
    const auto put = [&out](uint64_t number) {
      std::memcpy(out.extend(sizeof number), &number, sizeof number);
    };
    for (const Fact<uint64_t>* const space : {&record.size(), &record.blocks()}) {
      if (space->known && space->value == kNoSize) return false;
      put(space->known ? space->value : kNoSize);
    }
    for (Key& key : keys_) {
      if (!key.isDirectory()) put(key.codeOf(record));
    }
    if (record.inode().isDirectory()) out.append(name);
    return true;
  }

  bool complete(std::string_view draft, const Path& directory) override {
    const auto take = [&draft] {
      const uint64_t number = Bytes(draft).u64(0);
      draft.remove_prefix(sizeof number);
      return number;
    };
    const auto spaceOf = [](uint64_t number) { return Fact<uint64_t>{number, number != kNoSize}; };
    const Fact<uint64_t> size = spaceOf(take());
    const Fact<uint64_t> blocks = spaceOf(take());
    for (size_t at = 0; at < width_; ++at) {
      if (!keys_[at].isDirectory()) codes_[at] = take();
    }
    for (size_t at = 0; at < width_; ++at) {
      if (keys_[at].isDirectory()) codes_[at] = keys_[at].codeIn(directory, draft);
    }
    all_.add(size, blocks);
    groups_[codes_.data()].add(size, blocks);
    return false;
  }

  // The codes before `first` are set.
  void addToGroups(Record& record, size_t first, const Fact<uint64_t>& size, const Fact<uint64_t>& blocks) {
    for (size_t at = first; at < width_; ++at) {
      if (keys_[at].hasManyValues()) {
        for (const Code code : keys_[at].codesOf(record)) {
          codes_[at] = code;
          addToGroups(record, at + 1, size, blocks);
        }
        return;
      }
      codes_[at] = keys_[at].codeOf(record);
    }
    groups_[codes_.data()].add(size, blocks);
  }

  Report& report_;
  const size_t width_;
  std::vector<Key> keys_;
  bool hasManyValues_ = false;
  std::vector<Code> codes_;
  GroupTable groups_;
  Totals all_;
};

class Summarize final : public Report {
 public:
  Summarize(Session& session, const Operation& operation)
      : Report(session, operation), parts_(operation.parts) {}
  std::unique_ptr<Action> forThread(Interpreter&) override {
    return std::make_unique<Grouper>(*this, parts_);
  }

 private:
  const std::vector<Operation>& parts_;
};

}  // namespace

std::unique_ptr<SharedAction> makeSummarize(Session& session, const Operation& operation) {
  return std::make_unique<Summarize>(session, operation);
}

}  // namespace inoq::report
