// What -exec and -delete have in common: a file that the scan selects is only a candidate, until the mount
// confirms it just before the change.
#pragma once

#include <map>
#include <set>
#include <variant>

#include "act/own_changes.h"
#include "act/refresh.h"
#include "mount/mounted_tree.h"
#include "plan/interpreter.h"

namespace inoq {

class Change;

struct Candidate {
  std::string snapshot;
  const Mount* mount = nullptr;
  ActionResults results;
  bool isDirectory = false;
  // Those that lie in the mount, relative to it. Never empty.
  std::vector<std::string> paths;
};

struct Confirmed {
  const MountedTree* tree;
  FileId id;
  LiveFile file;                 // at the first path
  bool hasOtherObjects = false;  // than the OST object that selected it
};

// What all changes of one scan share.
struct Workplace {
  const MountedTree& treeOf(const Mount& mount);
  void warnOnce(Control& control, const std::string& message);

  OwnChanges ownChanges;
  std::mutex mutex;
  std::map<const Mount*, MountedTree> trees;
  std::set<std::string> warnings;
  // For the end of the scan, by depth, each with its -delete.
  std::multimap<size_t, std::pair<Change*, Candidate>> directories;
};

class Change : public SharedAction {
 public:
  Change(Session& session, uint32_t index);

  OwnChanges& ownChanges() { return workplace_->ownChanges; }

 protected:
  // Or else what to answer for a file that cannot be reached through the mount.
  std::variant<Candidate, Verdict> nominate(Interpreter& interpreter, Record& record);
  // Whether it is the same file, with the same names, and still passes the tests. If not, that has been
  // counted or reported, and nothing more is to run for it: a false result could lead to another change.
  std::optional<Confirmed> confirm(Interpreter& interpreter, const Candidate& candidate);
  void resume(Interpreter& interpreter, const Candidate& candidate, bool result) const;

  // Whether an earlier -delete has removed the file, or in a dry run would have.
  bool isDeleted(const Candidate& candidate) const;

  // For a dry run: a line on output 0, quoted as for a shell.
  static void describe(Interpreter& interpreter, std::string_view verb, std::span<const std::string> words);
  // Whether a file can go on from here to such an instruction.
  bool isFollowedBy(std::initializer_list<Op> ops) const;

  Session& session_;
  Control& control_;
  const uint32_t index_;
  const Operation& operation_;
  std::shared_ptr<Workplace> workplace_;

 private:
  bool deletes() const { return operation_.op == Op::kDelete; }
  uint32_t afterLast(const ActionResults& results) const;
  size_t linkThatMatches(Interpreter& interpreter, Record& record) const;
  Reading readingFrom(uint32_t start);
  std::optional<Confirmed> check(Interpreter& interpreter, const Candidate& candidate, Snapshot& snapshot,
                                 Record& record);

  std::mutex mutex_;
  std::map<uint32_t, Reading> readings_;
  // Files that were confirmed for one of their several OST objects, with the path.
  std::set<std::pair<lustre::Fid, std::string>> owners_;
};

}  // namespace inoq
