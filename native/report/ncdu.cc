// -fncdu. An entry's key is the file system and each part of the path, with a NUL before each part: in key
// order, the entries are a walk of the tree. Its body: size, blocks, mtime, uid, gid, mode, and for a file
// that may have other names, its inode number and link count. A key that starts with a NUL announces a file
// system.
#include <algorithm>

#include "report/report.h"

namespace inoq::report {
namespace {

class Lister final : public Action {
 public:
  explicit Lister(Report& report) : report_(report) {}

  Verdict run(Record& record) override {
    const Origin& origin = record.origin();
    enter(record.start() != nullptr ? record.start()->typed
          : origin.isLustre()       ? origin.identity.fsname
                                    : origin.name);
    describe(record);
    const size_t before = entries_.size();
    for (const Path& path : record.paths()) {
      if (path.unknown == 0) add(record.isStart() ? "." : path.text.substr(path.startLength));
    }
    if (entries_.size() == before) {
      const std::string_view standIn =
          record.start() != nullptr ? record.fromRoot(record.paths()[0]).text : record.shownPath();
      if (standIn.empty()) return Verdict::kWithheld;
      add(standIn);
    }
    if (entries_.isFull(report_.settings())) report_.send(entries_);
    return Verdict::kTrue;
  }

  void finish() override { report_.send(entries_); }

 private:
  void enter(const std::string& system) {
    if (system == system_) return;
    system_ = system;
    entries_.add('\0' + system, {});
  }

  void describe(Record& record) {
    const ext4::Inode& inode = record.inode();
    body_.clear();
    appendWord(body_, record.size());
    appendWord(body_, record.blocks());
    appendSignedWord(body_, modifiedAt(record));
    for (const uint32_t number : {inode.uid(), inode.gid(), uint32_t{inode.mode()}})
      appendWord(body_, number);

    const bool isObject = record.origin().isOst();
    const bool mayShare = !isObject || record.paths().size() > 1 || report_.settings().eachLink;
    if (!Report::mayHaveOtherNames(record) || !mayShare) return;
    const auto fid = record.origin().isLustre() ? record.fileFid() : Fact<lustre::Fid>::absent();
    appendWord(body_, fid.known ? fid->clientInodeNumber() : inode.number());
    appendWord(body_, isObject ? Fact<uint64_t>::absent() : Fact<uint64_t>::of(inode.linkCount()));
  }

  void add(std::string_view path) {
    key_.assign(system_);
    if (path != ".") key_.append("/").append(path);
    std::replace(key_.begin() + static_cast<ptrdiff_t>(system_.size()), key_.end(), '/', '\0');
    entries_.add(key_, body_.view());
  }

  Report& report_;
  std::string system_;
  std::string key_;
  Buffer body_;
  Run entries_;
};

class Ncdu final : public Report {
 public:
  using Report::Report;
  std::unique_ptr<Action> forThread(Interpreter&) override { return std::make_unique<Lister>(*this); }
};

}  // namespace

std::unique_ptr<SharedAction> makeNcdu(Session& session, const Operation& operation) {
  return std::make_unique<Ncdu>(session, operation);
}

}  // namespace inoq::report
