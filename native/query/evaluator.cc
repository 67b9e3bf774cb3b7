#include "query/evaluator.h"

#include <algorithm>
#include <array>

#include "base/assert.h"
#include "target/visibility.h"

namespace inoq {
namespace {

using Outcome = Worker::Outcome;
using Kind = WaitingFormat::Kind;

constexpr Opening kDeferring{.defersBlock = true, .block = {}};
// With one more record of the largest size, that is still a chunk.
constexpr size_t kFullChunk = Spool::kLargestChunk / 2;
constexpr uint32_t kSlicesBeforeRetry = 8;
constexpr uint32_t kPathsInDenseSlice = 32;
// A processor drops the prefetches that it has no room for, so few are made at a time.
constexpr size_t kInodesAhead = 3, kPathsAhead = 6;

bool hasOneName(const Target& target, const ext4::Inode& inode) {
  return (inode.linkCount() == 1 || inode.isDirectory()) && inode.number() != ext4::kRootInode &&
         isOrdinary(target.super(), inode);
}

// The entries of the xattrs follow the fixed fields, and their values fill the inode from its end.
void prefetchXattrs(const ext4::Inode& inode) {
  const Bytes raw = inode.raw();
  if (raw.size() < 512) return;
#pragma GCC unroll 4
  for (size_t line = 0; line < 4; ++line) {
    prefetchLine(raw.data() + 64 * line);
    prefetchLine(raw.data() + raw.size() - 64 * (line + 1));
  }
}

}  // namespace

Evaluator::Evaluator(const QueryContext& query, Mode mode, const Target& target, Backlog& backlog)
    : query_(query),
      target_(target),
      backlog_(backlog),
      prefilter_(query.session, target.origin(), target.super(), query.joins.hasObjects()),
      format_(query.session, mode, target),
      keepsWaiting_(mode != Mode::kWanted),
      isSurvey_(backlog.records != nullptr),
      mayWait_(query.session.program.size()),
      lanes_(query.engine.threadCount()),
      xattrBlocks_(query.engine, target, *this) {
  for (size_t thread = 0; thread < lanes_.size(); ++thread) lanes_[thread].worker = &query.workers[thread];
  const Program& program = query.session.program;
  const uint32_t later = !isSurvey_ || target.origin().isOst() ? 0
                         : target.origin().isMdt()             ? attr::kPath
                                                               : attr::kPath | attr::kName;
  for (uint32_t index = 0; index < program.size(); ++index)
    mayWait_[index] =
        ((program[index].isAction ? maskOf(query.session) : program[index].reads) & later) != 0 ? 1 : 0;
}

void Evaluator::take(EngineThread& thread, std::span<const ext4::Inode> inodes) {
  struct Candidate {
    const ext4::Inode* inode;
    uint32_t start;
  };
  INOQ_ASSERT(inodes.size() <= ext4::kChecksumBatch);
  std::array<Candidate, ext4::kChecksumBatch> room;
  size_t count = 0;
  for (const ext4::Inode& inode : inodes) {
    room[count] = {&inode, prefilter_.advance(inode)};
    count += room[count].start != mayWait_.size() ? 1 : 0;
  }
  if (count == 0) return;
  const std::span<const Candidate> candidates(room.data(), count);
  Lane& lane = lanes_[thread.index];

  if (target_.origin().isLustre()) {
    for (size_t at = 0; at < std::min(count, kInodesAhead); ++at) prefetchXattrs(*candidates[at].inode);
    for (size_t at = 0; at < count; ++at) {
      if (at + kInodesAhead < count) prefetchXattrs(*candidates[at + kInodesAhead].inode);
      evaluate(thread, lane, *candidates[at].inode, candidates[at].start, kDeferring);
    }
    return;
  }
  ext4::InodeSet::Insertions nameless(query_.names.soughtOn(target_).singles());
  for (const auto& [inode, start] : candidates) {
    mayWait_[start] != 0 && hasOneName(target_, *inode) ? nameless.add(inode->number())
                                                        : evaluate(thread, lane, *inode, start, kDeferring);
  }
}

void Evaluator::takeWithBlock(EngineThread& thread, const ext4::Inode& inode, Bytes block) {
  evaluate(thread, lanes_[thread.index], inode, prefilter_.advance(inode), {.block = block});
}

inline void Evaluator::evaluate(EngineThread& thread, Lane& lane, const ext4::Inode& inode, uint32_t start,
                                const Opening& opening) {
  INOQ_ASSERT(start < mayWait_.size());
  Worker& worker = *lane.worker;
  worker.open(target_, inode, opening);
  lane.pathsInSlice += mayWait_[start];
  if (mayWait_[start] != 0 && lane.isDense && lane.backOff.skips()) {
    if (worker.source().isListed(worker.record) && format_.appendShort(worker, start, lane.waiting)) {
      if (lane.waiting.size() >= kFullChunk) retryWaiting(thread);
      return;
    }
    worker.open(target_, inode, opening);
  }
  const bool isSettled = settle(thread, inode, worker.run(target_, start));
  if (mayWait_[start] != 0 && lane.isDense && !query_.session.program.canEndScan())
    lane.backOff.learn(!isSettled);
  if (!isSettled) putOff(thread, inode);
}

// Returns false if the file has to wait in the backlog.
inline bool Evaluator::settle(EngineThread& thread, const ext4::Inode& inode, Outcome outcome) {
  if (outcome == Outcome::kNeedsBlock) xattrBlocks_.add(thread, inode);
  if (outcome != Outcome::kPending) return true;
  const bool wantsName = query_.workerOf(thread).source().wantsName();
  if (wantsName) query_.names.soughtOn(target_).singles().insert(inode.number());
  return wantsName;
}

// The worker's record is still that of the inode.
void Evaluator::putOff(EngineThread& thread, const ext4::Inode& inode) {
  if (!keepsWaiting_) return;
  if (!isSurvey_) return static_cast<void>(backlog_.toReadAgain.insert(inode.number()));
  Worker& worker = query_.workerOf(thread);
  Buffer& waiting = lanes_[thread.index].waiting;
  if (!worker.source().isListed(worker.record) ||
      !format_.appendShort(worker, worker.interpreter.resumePoint(), waiting))
    WaitingFormat::appendWhole(inode, waiting);
  if (waiting.size() >= kFullChunk) retryWaiting(thread);
}

// Returns false if it has to wait on.
inline bool Evaluator::evaluateWaiting(EngineThread& thread, Lane& lane, const WaitingFormat::File& file) {
  Worker& worker = *lane.worker;
  if (file.kind == Kind::kWhole) {
    const ext4::Inode inode = format_.unpackWhole(file, lane.unpacked);
    worker.open(target_, inode, kDeferring);
    const Outcome outcome = worker.run(target_, prefilter_.advance(inode));
    // With its block it might only come back to wait, and have that read again and again.
    if (isSurvey_ && outcome == Outcome::kNeedsBlock) return false;
    return settle(thread, inode, outcome);
  }
  if (query_.session.program.reads(attr::kPath)) {
    Prefixes& prefixes = worker.source().prefixes();
    const Prefix* const parent = query_.system.hasReached(Phase::kMapped) ? &prefixes.of(file.link.parent)
                                                                          : prefixes.early(file.link.parent);
    // A stale link is put right from the directories, which takes the inode.
    if (parent == nullptr || parent->isGone) return false;
    if (file.kind == Kind::kDraft) {
      if (parent->isHidden) return true;
      if (parent->encryptsNames) return false;  // The name that was drafted is ciphertext.
      worker.interpreter.complete(file.resumePoint, file.link.name, parent->path());
      return true;
    }
  }
  format_.openBrief(file, worker, lane.rebuilt);
  return worker.runOnce(file.resumePoint) == Outcome::kDone;
}

// An ancestor is often in a slice that another thread has finished by now.
void Evaluator::retryWaiting(EngineThread& thread) {
  Lane& lane = lanes_[thread.index];
  lane.slicesWaited = 0;
  if (target_.origin().isMdt() && query_.session.program.reads(attr::kPath)) {
    BackOff backOff;
    lustre::Fid parent;
    uint64_t parentChanges = 0;
    const char* kept = lane.waiting.view().data();
    for (std::string_view rest = lane.waiting.view(); !rest.empty();) {
      WaitingFormat::File file;
      format_.takeFirst(rest, file);
      parentChanges += std::exchange(parent, file.link.parent) != file.link.parent ? 1 : 0;
      if (backOff.skips()) continue;
      const bool isDone = evaluateWaiting(thread, lane, file);
      backOff.learn(!isDone);
      if (!isDone) continue;
      lane.retried.append({kept, file.bytes.data()});
      kept = rest.data();
    }
    backlog_.parentChanges += parentChanges;
    if (kept != lane.waiting.view().data()) {
      lane.retried.append({kept, lane.waiting.view().end()});
      std::swap(lane.waiting, lane.retried);
      lane.retried.clear();
    }
  }
  flushWaiting(lane);
}

void Evaluator::flushWaiting(Lane& lane) {
  if (lane.waiting.empty()) return;
  if (!backlog_.records->add(lane.waiting.view())) {
    WaitingFormat::File file;
    for (std::string_view rest = lane.waiting.view(); !rest.empty();) {
      format_.takeFirst(rest, file);
      backlog_.toReadAgain.insert(file.inode);
    }
  }
  lane.waiting.clear();
}

void Evaluator::takeWaiting(EngineThread& thread, std::string_view chunk, SubtreeFilter* filter) {
  INOQ_ASSERT(!isSurvey_);
  std::array<WaitingFormat::File, DirectoryMap::kMostToPrefetch> files;
  std::array<lustre::Fid, DirectoryMap::kMostToPrefetch> parents;
  Lane& lane = lanes_[thread.index];
  const PathCache* const paths = query_.names.pathCache();
  lustre::Fid judged;
  bool isRuledOut = false;
  while (!chunk.empty()) {
    query_.session.control.throwIfEnded();
    size_t count = 0;
    size_t parentCount = 0;
    for (; count < files.size() && !chunk.empty(); ++count) {
      format_.takeFirst(chunk, files[count]);
      parents[parentCount] = files[count].link.parent;
      parentCount += count == 0 || files[count].link.parent != files[count - 1].link.parent ? 1 : 0;
    }
    filter != nullptr ? query_.names.map().prefetch(std::span(parents).first(parentCount), 0)
                      : lane.worker->source().prefixes().prefetch(std::span(parents).first(parentCount));
    for (size_t at = 0, fetched = 0; at < count; ++at) {
      for (; paths != nullptr && filter == nullptr && fetched < std::min(count, at + kPathsAhead); ++fetched)
        paths->prefetchPath(files[fetched].link.parent);
      const WaitingFormat::File& file = files[at];
      if (filter != nullptr && file.kind != Kind::kWhole) {
        if (file.link.parent != judged)
          isRuledOut = filter->rulesOut(judged = file.link.parent, *lane.worker);
        if (isRuledOut) continue;
      }
      if (file.kind == Kind::kDraft && paths != nullptr) {
        if (const auto directory = paths->find(file.link.parent)) [[likely]] {
          lane.worker->interpreter.complete(file.resumePoint, file.link.name, {*directory, 0, {}});
          continue;
        }
      }
      if (!evaluateWaiting(thread, lane, file)) backlog_.toReadAgain.insert(file.inode);
    }
  }
  endSlice(thread);
}

void Evaluator::endSlice(EngineThread& thread) {
  Lane& lane = lanes_[thread.index];
  lane.isDense = std::exchange(lane.pathsInSlice, 0) >= kPathsInDenseSlice;
  if (!lane.waiting.empty() && ++lane.slicesWaited >= kSlicesBeforeRetry) retryWaiting(thread);
  xattrBlocks_.commit(thread);
  query_.workerOf(thread).pause();
}

void Evaluator::finish() {
  xattrBlocks_.finish();
  for (Lane& lane : lanes_) flushWaiting(lane);
}

}  // namespace inoq
