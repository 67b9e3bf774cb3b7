#include "act/delete.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <mutex>

#include "act/directory_order.h"
#include "act/held_directories.h"
#include "act/mount_action.h"
#include "act/removal_queue.h"
#include "act/routes.h"
#include "base/assert.h"

namespace inoq {
namespace {

// What every -delete of one scan shares, since their trees may be nested.
struct PendingRemovals {
  PendingRemovals(const Session& session, ActingState& state) : files(session, state) {}

  RemovalQueue files;
  std::mutex mutex;
  std::vector<Removal> directories;  // for the end of the scan
  HeldDirectories held;
  bool isReleasing = false;
};

// What the device tells that bears on how to remove the file, or on the closing line. No test has asked for
// it, so the file is not undecided for want of it.
void noteScannedFacts(Record& record, Candidate& candidate, bool eachLink) {
  constexpr uint32_t kArchiveExists = 0x1;
  const ext4::Inode& inode = record.inode();
  if (candidate.isDirectory) return;
  candidate.mayShareInode = eachLink && (inode.linkCount() > 1 || record.origin().isOst());
  if (!record.origin().isMdt()) return;
  const Cause before = record.causes;
  const auto& recorded = record.linkXattr();
  candidate.hasStaleLink = recorded.known && recorded->count() > inode.linkCount();
  if (inode.isRegular()) {
    const auto& hsm = record.hsm();
    candidate.hasArchiveCopy = hsm.unknown != 0 || (hsm.known && (hsm->flags & kArchiveExists) != 0);
    if (record.size().known) candidate.size = record.size().value;
  }
  record.causes = before;
}

class Delete final : public MountAction {
 public:
  Delete(Session& session, uint32_t index)
      : MountAction(session, index),
        mayEndScan_(session.program.canEndScan() && isFollowedBy({Op::kQuit, Op::kLimit})),
        keepsOrder_(standsBetweenActions()),
        deletesOnlyDirectories_(session.program.emptier() == index && !canDeleteFiles()),
        pending_(pendingOfEarlier()) {
    control_.actions.hasDelete = true;
  }
  // The threads use every -delete, so they end before the first of those does.
  ~Delete() override { pending_->files.close(); }

  std::unique_ptr<Action> forThread(Interpreter& interpreter) override {
    return std::make_unique<Part>(*this, interpreter);
  }

  bool holdBack(Record& directory, uint32_t test) override {
    if (pending_->isReleasing) return false;
    // With two links it has no subdirectory, so it holds a file.
    const bool isPlain =
        !directory.origin().isMdt() || (!directory.lmv().known && directory.lmv().unknown == 0);
    if (deletesOnlyDirectories_ && isPlain && directory.inode().linkCount() == 2) return false;
    std::optional<Candidate> candidate = remember(directory);
    if (candidate) pending_->held.add(std::move(*candidate), test);
    return candidate.has_value();
  }

  // Level by level from the bottom, since each removal can empty the directory above.
  void release(Interpreter& interpreter) override {
    pending_->isReleasing = true;
    while (const std::optional<size_t> depth = pending_->held.greatestDepth()) {
      if (control_.ended()) return;
      concludeAll(interpreter);
      std::vector<Removal>& waiting = pending_->directories;
      const auto deeper = std::partition(waiting.begin(), waiting.end(), [&](const Removal& one) {
        return depthOf(one.candidate) <= *depth;
      });
      std::vector<Removal> due(std::make_move_iterator(deeper), std::make_move_iterator(waiting.end()));
      waiting.erase(deeper, waiting.end());
      removeDirectories(interpreter, std::move(due));
      pending_->held.resumeDeepest(interpreter, state());
    }
  }

  // The first -delete to finish does so for them all.
  void finish(Interpreter& interpreter) override {
    concludeAll(interpreter);
    while (!pending_->directories.empty() && !control_.aborted())
      removeDirectories(interpreter, std::exchange(pending_->directories, {}));
  }

 private:
  using Name = std::pair<const MountedTree*, std::string>;

  class Part final : public Action {
   public:
    Part(Delete& shared, Interpreter& interpreter)
        : shared_(shared), interpreter_(interpreter), remover_(shared.session_, shared.state()) {}

    Verdict run(Record& record) override { return shared_.take(interpreter_, record, remover_, latest_); }
    void pause() override {
      shared_.pending_->files.release();
      while (shared_.concludeBatch(interpreter_, false)) {
      }
    }

   private:
    Delete& shared_;
    Interpreter& interpreter_;
    Remover remover_;
    Name latest_;
  };

  std::shared_ptr<PendingRemovals> pendingOfEarlier() const {
    for (uint32_t earlier = index_; earlier-- > 0;) {
      if (session_.program[earlier].operation.op == Op::kDelete)
        return static_cast<const Delete&>(*session_.actions[earlier]).pending_;
    }
    return std::make_shared<PendingRemovals>(session_, state());
  }

  bool canDeleteFiles() const {
    const auto canDelete = [this](uint32_t type) {
      return canReach(
          session_.program, 0, [](const Instruction& at) { return at.operation.op == Op::kDelete; },
          [&](uint32_t index) {
            const NumberTest* const test = session_.tests.numberTest(index);
            if (test == nullptr || test->field() != Field::kType) return Truth::kUnknown;
            return test->passes(type >> 12) ? Truth::kTrue : Truth::kFalse;
          });
    };
    return std::ranges::any_of(std::array<uint32_t, 6>{S_IFREG, S_IFLNK, S_IFIFO, S_IFSOCK, S_IFCHR, S_IFBLK},
                               canDelete);
  }

  // What one file prints before and after its removal belongs together, and a command may count on what has
  // been removed before it.
  bool standsBetweenActions() const {
    bool before = false, after = false;
    for (uint32_t index = 0; index < session_.program.size(); ++index) {
      const Instruction& instruction = session_.program[index];
      if (instruction.operation.op == Op::kExec) return true;
      if (instruction.isAction && instruction.operation.op != Op::kDelete)
        (index < index_ ? before : after) = true;
    }
    return before && after;
  }

  bool canWait(const Candidate& candidate) const {
    // Before a -quit or a -limit nothing may wait that can be done now: the count depends on its result.
    if (mayEndScan_) return false;
    // Which of a file's names stays is not to be a matter of luck.
    if (candidate.mayShareInode && session_.program.reads(attr::kNlink | attr::kTimes)) return false;
    const bool mayGoByFid = candidate.id.isLustre && !session_.settings.eachLink && !session_.settings.dryRun;
    return mayGoByFid || !keepsOrder_;
  }

  Verdict take(Interpreter& interpreter, Record& record, Remover& remover, Name& latest) {
    // As in find, which cannot remove the directory that it works in, and says nothing of it.
    if (record.isStart() && record.start()->typed == ".") return Verdict::kTrue;
    auto nominated = nominate(interpreter, record);
    if (const Verdict* const verdict = std::get_if<Verdict>(&nominated)) return *verdict;
    Removal removal{this, std::get<Candidate>(std::move(nominated))};
    Candidate& candidate = removal.candidate;
    if (record.isStart() && (record.start()->isAlias || candidate.paths[0] == ".")) {
      removal.obstacle = Obstacle{
          .kind = Obstacle::Kind::kRefused,
          .reason = candidate.paths[0] == "." ? "it is a mount point" : "it was named by a link, . or .."};
      return account(interpreter, removal);
    }
    if (candidate.paths[0] == ".") return Verdict::kFalse;
    // A name comes once for each starting point that holds it, but find would not meet it again.
    if (record.start() != nullptr) {
      const Name name(candidate.tree, candidate.paths[0]);
      if (std::exchange(latest, name) == name) return Verdict::kSuspended;
    }
    noteScannedFacts(record, candidate, session_.settings.eachLink);

    if (!candidate.isDirectory && canWait(candidate)) {
      if (pending_->files.add(std::move(removal))) makeRoom(interpreter);
      return Verdict::kSuspended;
    }
    if (!candidate.isDirectory || mayEndScan_) {
      remover.remove({&removal, 1});
      if (!removal.obstacle || removal.obstacle->error != ENOTEMPTY) return account(interpreter, removal);
    }
    const std::lock_guard lock(pending_->mutex);
    pending_->directories.push_back(std::move(removal));
    return Verdict::kSuspended;
  }

  void makeRoom(Interpreter& interpreter) {
    while (pending_->files.isFull() && concludeBatch(interpreter, true)) {
    }
  }

  Verdict account(Interpreter& interpreter, const Removal& removal) const {
    const Candidate& candidate = removal.candidate;
    if (removal.obstacle) {
      report(interpreter, candidate, *removal.obstacle);
      return removal.obstacle->kind == Obstacle::Kind::kRefused ? Verdict::kFalse : Verdict::kSuspended;
    }
    if (session_.program.emptier()) pending_->held.noteRemoval(candidate);
    ActionCounts& counts = control_.actions;
    ++(candidate.isDirectory ? counts.directories : counts.files);
    removal.bytes ? counts.bytes += *removal.bytes : ++counts.unsized;
    if (session_.settings.dryRun) {
      for (const std::string& path : candidate.paths)
        describe(interpreter, "delete", std::array{candidate.shown(path)});
    }
    return Verdict::kTrue;
  }

  static void conclude(Interpreter& interpreter, const Removal& removal) {
    const auto& owner = static_cast<const Delete&>(*removal.action);
    const Verdict verdict = owner.account(interpreter, removal);
    if (verdict != Verdict::kSuspended)
      owner.resume(interpreter, removal.candidate, verdict == Verdict::kTrue);
    interpreter.outputs().flushIfFull();
  }

  // Returns whether there was one.
  bool concludeBatch(Interpreter& interpreter, bool waits) {
    // A file may go on to another -delete, which is not to start on the next batch in the middle of this one.
    static thread_local bool isConcluding = false;
    if (isConcluding) return false;
    const RemovalBatch batch = pending_->files.takeFinished(waits);
    isConcluding = true;
    const std::unique_ptr<bool, void (*)(bool*)> done(&isConcluding, [](bool* flag) { *flag = false; });
    for (const Removal& removal : batch) conclude(interpreter, removal);
    return !batch.empty();
  }

  void concludeAll(Interpreter& interpreter) {
    while (concludeBatch(interpreter, true)) {
    }
    if (!control_.aborted()) return;
    // What was removed before the stop is still to be told.
    pending_->files.close();
    while (concludeBatch(interpreter, false)) {
    }
  }

  void removeDirectories(Interpreter& interpreter, std::vector<Removal> due) {
    const bool mayOverlap = !session_.program.canEndScan() && !keepsOrder_;
    DirectoryOrder order = orderDirectories(std::move(due), mayOverlap);
    Remover remover(session_, state());
    const auto removeInTurn = [&](std::vector<Removal>& directories) {
      for (Removal& directory : directories) {
        INOQ_ASSERT(directory.candidate.isDirectory);
        if (static_cast<const Delete&>(*directory.action).mayEndScan_ && control_.ended()) continue;
        remover.remove({&directory, 1});
        conclude(interpreter, directory);
      }
    };
    removeInTurn(order.first);
    for (RemovalBatch& batch : order.together) pending_->files.addBatch(std::move(batch));
    concludeAll(interpreter);
    removeInTurn(order.last);
  }

  const bool mayEndScan_;
  const bool keepsOrder_;
  const bool deletesOnlyDirectories_;
  const std::shared_ptr<PendingRemovals> pending_;
};

}  // namespace

std::unique_ptr<SharedAction> makeDelete(Session& session, uint32_t index) {
  return std::make_unique<Delete>(session, index);
}

}  // namespace inoq
