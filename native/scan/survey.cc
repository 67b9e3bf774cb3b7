#include "scan/survey.h"

#include "plan/prefilter.h"
#include "scan/table_pass.h"
#include "scan/visibility.h"

namespace inoq {
namespace {

using Inodes = std::span<const ext4::Inode>;
using Numbers = std::span<const uint32_t>;

// Gathers the inodes of one slice that are put off. A few are copied; many are cheaper to read again.
class PutOff {
 public:
  PutOff(Target& target, size_t sliceSize, std::atomic<int64_t>& budget)
      : target_(target),
        mostHeld_(budget > 0 ? sliceSize / kSparse + 1 : 0),
        budget_(budget),
        marks_(target.putOff) {}

  void add(const ext4::Inode& inode) {
    if (held_.numbers.size() < mostHeld_) return held_.add(inode);
    for (const uint32_t number : held_.numbers) marks_.add(number);
    marks_.add(inode.number());
    held_.numbers.clear();
    mostHeld_ = 0;
  }

  void commit() {
    if (held_.numbers.empty()) return;
    held_.bytes.shrink_to_fit();
    budget_ -= static_cast<int64_t>(held_.bytes.size());
    const std::lock_guard lock(target_.mutex);
    target_.held.push_back(std::move(held_));
  }

 private:
  static constexpr size_t kSparse = 16;

  Target& target_;
  size_t mostHeld_;
  std::atomic<int64_t>& budget_;
  HeldInodes held_;
  ext4::InodeSet::Insertions marks_;
};

// Files that lie together mostly share their ancestors. So after some have been tried in vain, ever more are
// put off untried.
class BackOff {
 public:
  bool skips() { return toSkip_ > 0 && toSkip_-- > 0; }
  void learn(bool failed) {
    failures_ = failed ? failures_ + 1 : 0;
    toSkip_ = std::min(failures_ / kPatience, kMostSkipped);
  }

 private:
  static constexpr uint32_t kPatience = 4;
  static constexpr uint32_t kMostSkipped = 16;

  uint32_t failures_ = 0;
  uint32_t toSkip_ = 0;
};

// For each instruction: whether a file that gets there needs what may come only after this pass.
std::vector<uint8_t> findWaitingPoints(const Session& session, const Target& target) {
  const Program& program = session.program;
  const uint32_t later = target.origin.isOst()   ? 0
                         : target.origin.isMdt() ? attr::kPath
                                                 : attr::kPath | attr::kName;
  std::vector<uint8_t> waits(program.size());
  for (uint32_t index = 0; index < program.size(); ++index) {
    waits[index] = ((program[index].isAction ? maskOf(session) : program[index].reads) & later) != 0 ? 1 : 0;
  }
  return waits;
}

Prefilter prefilterFor(const Session& session, const FileSystem& system, const Target& target) {
  return {session, target.origin, target.volume.super(), system.ostCount > 0};
}

// Runs the plan on the inodes of one slice, or sets them aside for a later pass.
class SliceEvaluator {
 public:
  SliceEvaluator(FileSystem& system, Target& target, Worker& worker, Notes& notes, size_t sliceSize)
      : target_(target),
        worker_(worker),
        notes_(notes),
        isMdt_(target.origin.isMdt()),
        putOff_(target, sliceSize, system.holdingBudget),
        wantsName_(target.wantsName) {
    worker.secondTries.clear();
  }

  void take(const ext4::Inode& inode, uint32_t start, bool mayWait) {
    if (isMdt_) {
      notes_.commitDirectories();
      if (!settle(inode, start, mayWait)) worker_.secondTries.add(inode);
    } else if (mayWait && hasOneName(inode)) {
      wantsName_.add(inode.number());
    } else if (worker_.evaluate(target_, inode, start)) {
      putOff_.add(inode);
    }
  }

  // An ancestor is often in the slice before, which another thread has finished by now.
  void finish(const Prefilter& prefilter) {
    backOff_ = {};
    worker_.secondTries.forEach([&](const ext4::Inode& inode) {
      if (!settle(inode, prefilter.advance(inode), true)) putOff_.add(inode);
    });
    putOff_.commit();
  }

 private:
  bool hasOneName(const ext4::Inode& inode) const {
    return (inode.linkCount() == 1 || inode.isDirectory()) && inode.number() != ext4::kRootInode &&
           isOrdinary(target_.volume.super(), inode);
  }

  // Returns false if the inode has to come again.
  bool settle(const ext4::Inode& inode, uint32_t start, bool mayWait) {
    if (mayWait && backOff_.skips()) return false;
    const bool isPutOff = worker_.evaluate(target_, inode, start);
    backOff_.learn(isPutOff);
    return !isPutOff;
  }

  Target& target_;
  Worker& worker_;
  Notes& notes_;
  const bool isMdt_;
  PutOff putOff_;
  ext4::InodeSet::Insertions wantsName_;
  BackOff backOff_;
};

}  // namespace

void survey(Crew& crew, FileSystem& system, Target& target, const Agenda& agenda) {
  const Session& session = crew.session();
  const Prefilter prefilter = prefilterFor(session, system, target);
  const std::vector<uint8_t> waits = findWaitingPoints(session, target);
  const uint32_t end = session.program.size();

  passOverTable(crew, target, [&](Worker& worker, Numbers numbers) {
    Notes notes(system, target, agenda, worker);
    SliceEvaluator evaluator(system, target, worker, notes, numbers.size());
    uint64_t count = 0;
    worker.reader.read(target, numbers, [&](Inodes inodes) {
      count += inodes.size();
      for (const ext4::Inode& inode : inodes) {
        if (notes.concerns(inode)) notes.take(inode);
      }
      if (!agenda.evaluate) return;
      for (const ext4::Inode& inode : inodes) {
        const uint32_t start = prefilter.advance(inode);
        if (start != end) evaluator.take(inode, start, waits[start] != 0);
      }
    });
    system.earlyPaths.creditSlice();
    notes.commit();
    evaluator.finish(prefilter);
    if (agenda.evaluate) session.control.inodes += count;
  });
}

void revisit(Crew& crew, FileSystem& system, Target& target) {
  const Prefilter prefilter = prefilterFor(crew.session(), system, target);
  const auto evaluate = [&](Worker& worker, const ext4::Inode& inode) {
    if (worker.evaluate(target, inode, prefilter.advance(inode))) target.putOff.insert(inode.number());
  };
  passOverMembers(crew, target, target.putOff, [&](Worker& worker, Numbers numbers) {
    worker.reader.read(target, numbers, [&](Inodes inodes) {
      for (const ext4::Inode& inode : inodes) evaluate(worker, inode);
    });
  });

  const std::vector<HeldInodes> held = std::exchange(target.held, {});
  WorkQueue queue(held.size());
  crew.run(held.size(), [&](Worker& worker) {
    while (const auto index = queue.next()) {
      crew.session().control.throwIfEnded();
      held[*index].forEach([&](const ext4::Inode& inode) { evaluate(worker, inode); });
    }
  });
}

}  // namespace inoq
