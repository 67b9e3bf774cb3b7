// -top subtree-size and its kin. A directory is named by 'f' and the file system, or 's' and the starting
// point, and then each part of the path with a NUL before it. So key order is a walk of the tree, up which
// runtime/reports/subtrees.ts adds the sums.
//
//   'd', directory                      the files right in it, and itself
//   'a', target, NUL, inode, directory  a file that has a name there, and may have others
//
// The body of both: count, size, blocks, and the files of unknown size.
#include <algorithm>
#include <functional>
#include <string>
#include <unordered_map>

#include "report/group_table.h"
#include "report/report.h"

namespace inoq::report {
namespace {

// The directory that a name counts in, below the root or the starting point.
struct Holder {
  std::string_view path;
  bool isExact;  // or else only the lowest directory that is known to be above it
};

Holder holderOf(const Path& path, bool isDirectory) {
  const auto parentOf = [](std::string_view text) {
    const size_t slash = text.rfind('/');
    return slash == std::string_view::npos ? std::string_view() : text.substr(0, slash);
  };
  const std::string_view below = (path.unknown == 0 ? path.text : path.outline).substr(path.startLength);
  if (path.unknown == 0) return {!isDirectory ? parentOf(below) : below == "." ? "" : below, true};
  const std::string_view start = below.substr(0, below.find('\0'));
  const bool lacksOnlyName = below.substr(start.size()) == Path::kUnknownName;
  return {parentOf(start), lacksOnlyName && !isDirectory};
}

class SubtreeAdder final : public Action {
 public:
  explicit SubtreeAdder(Report& report) : report_(report) {}

  Verdict run(Record& record) override {
    const Origin& origin = record.origin();
    const bool isFromStart = record.start() != nullptr;
    const std::string& top = isFromStart         ? record.start()->typed
                             : origin.isLustre() ? origin.identity.fsname
                                                 : origin.name;
    if (top != top_) {
      finish();
      top_ = top;
      topKind_ = isFromStart ? 's' : 'f';
    }
    const std::span<const Path> paths = record.paths();
    const bool isShared =
        paths.size() > 1 || (report_.settings().eachLink && Report::mayHaveOtherNames(record));
    // An inode without a name is in no directory but the root.
    if (paths.empty()) add(record, {});
    bool isExact = true;
    for (const Path& path : paths) {
      const Holder holder = holderOf(path, record.inode().isDirectory());
      isShared ? addShared(record, holder.path) : add(record, holder.path);
      isExact &= holder.isExact;
    }
    if (heldBytes_ >= Run::capacity(report_.settings()) || entries_.isFull(report_.settings())) finish();
    return isExact ? Verdict::kTrue : Verdict::kWithheld;
  }

  void finish() override {
    for (const auto& [directory, totals] : totals_) {
      key_.clear();
      key_.append('d');
      addEntry(directory, totals);
    }
    totals_.clear();
    heldBytes_ = 0;
    report_.send(entries_);
  }

 private:
  static constexpr size_t kBytesPerDirectory = 128;

  struct TextHash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  void add(Record& record, std::string_view directory) {
    auto known = totals_.find(directory);
    if (known == totals_.end()) {
      known = totals_.emplace(directory, Totals()).first;
      heldBytes_ += kBytesPerDirectory + directory.size();
    }
    known->second.add(record.size(), record.blocks());
  }

  void addShared(Record& record, std::string_view directory) {
    key_.clear();
    key_.append('a');
    key_.append(record.origin().name);
    key_.append('\0');
    appendOrdered(key_, record.inode().number());
    Totals file;
    file.add(record.size(), record.blocks());
    addEntry(directory, file);
  }

  // `key_` holds what goes before the directory.
  void addEntry(std::string_view directory, const Totals& totals) {
    key_.append(topKind_);
    key_.append(top_);
    if (!directory.empty()) key_.append('\0');
    std::ranges::replace_copy(directory, key_.extend(directory.size()), '/', '\0');
    body_.clear();
    for (const Sum sum : {Sum{totals.count}, totals.size, totals.blocks, Sum{totals.unknownSize}})
      appendWord(body_, sum);
    entries_.add(key_.view(), body_.view());
  }

  Report& report_;
  char topKind_ = 'f';
  std::string top_;
  std::unordered_map<std::string, Totals, TextHash, std::equal_to<>> totals_;
  size_t heldBytes_ = 0;
  Buffer key_;
  Buffer body_;
  Run entries_;
};

class Subtrees final : public Report {
 public:
  using Report::Report;
  std::unique_ptr<Action> forThread(Interpreter&) override { return std::make_unique<SubtreeAdder>(*this); }
};

}  // namespace

std::unique_ptr<SharedAction> makeSubtrees(Session& session, const Operation& operation) {
  return std::make_unique<Subtrees>(session, operation);
}

}  // namespace inoq::report
