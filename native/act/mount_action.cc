#include "act/mount_action.h"

#include <algorithm>

#include "act/routes.h"
#include "base/assert.h"
#include "mount/paths.h"
#include "output/escape.h"

namespace inoq {
namespace {

FileId idOf(Record& record) {
  if (record.origin().isLustre()) return {true, record.fileFid().value};
  return {false, {record.inode().number(), record.inode().generation()}};
}

bool followsCommand(const Program& program, uint32_t index) {
  while (index-- > 0) {
    if (program[index].operation.op == Op::kExec || program[index].operation.op == Op::kExecBatch)
      return true;
  }
  return false;
}

// From the mount; empty if that does not lead to the file.
std::optional<std::string_view> wayTo(const Record& record, const Path& shown) {
  const Path& path = record.fromRoot(shown);
  if (path.text.empty() || (path.unknown & cause::kDamage) != 0) return std::nullopt;
  return record.origin().mount->below(path.text);
}

std::string shellQuoted(std::string_view word) {
  const auto isPlain = [](char byte) {
    return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || (byte >= '+' && byte <= ':') ||
           std::string_view("_@%=").find(byte) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, isPlain)) return std::string(word);
  std::string text = "'";
  for (const char byte : word) byte == '\'' ? text.append("'\\''") : text.append(1, byte);
  return text + "'";
}

}  // namespace

std::shared_ptr<ActingState> MountAction::stateFor(const Session& session, uint32_t index) {
  INOQ_ASSERT(session.actions.size() >= index && isMountAction(session.program[index].operation.op));
  for (uint32_t earlier = index; earlier-- > 0;) {
    if (isMountAction(session.program[earlier].operation.op))
      return static_cast<const MountAction&>(*session.actions[earlier]).state_;
  }
  return std::make_shared<ActingState>();
}

MountAction::MountAction(Session& session, uint32_t index)
    : session_(session),
      control_(session.control),
      index_(index),
      operation_(session.program[index].operation),
      deletesAfterCommand_(deletes() && followsCommand(session.program, index)),
      state_(stateFor(session, index)),
      recheck_(session, index, state_->ownChanges, state_->pretended) {}

bool MountAction::isFollowedBy(std::initializer_list<Op> ops) const {
  const Program& program = session_.program;
  return canReach(program, program[index_].yes, ops) || canReach(program, program[index_].no, ops);
}

// A file passes a test if any of its names does, but find would act on none unless one name passes them all.
// And `-name x -exec rm {} ;` is not to get another name of x. One that the mount shows comes first.
std::optional<size_t> MountAction::linkThatPasses(Interpreter& interpreter, Record& record) const {
  const std::span<const Path> paths = record.paths();
  if (paths.size() < 2) return 0;
  const Cause before = record.causes;
  std::optional<size_t> found;
  for (size_t link = 0; link < paths.size(); ++link) {
    record.selectLink(link);
    if (!interpreter.leadsTo(record, 0, index_, interpreter.results())) continue;
    found = link;
    if (wayTo(record, paths[link])) break;
  }
  record.selectAllLinks();
  record.causes = before;
  return found;
}

// It is every name or none; with --each-link, just the one, which removal by FID cannot promise.
bool MountAction::canRemove(Record& record, const Candidate& candidate) const {
  const size_t links = record.inode().linkCount();
  if (candidate.isDirectory) return true;
  if (!session_.settings.eachLink) return candidate.paths.size() >= std::max(record.paths().size(), links);
  const bool mayHaveOthers = record.origin().isOst() || (record.origin().isMdt() && links > 1);
  return !(mayHaveOthers && isBareFidPath(candidate.paths[0]));
}

std::variant<Candidate, Verdict> MountAction::nominate(Interpreter& interpreter, Record& record) {
  const Mount& mount = *record.origin().mount;
  const std::span<const Path> paths = record.paths();
  if (paths.empty()) {
    state_->warnOnce(control_, "-exec and -delete leave internal inodes alone");
    return Verdict::kSuspended;
  }
  // The command that was to see the file first may have been withheld.
  if (deletesAfterCommand_ && !interpreter.leadsTo(record, 0, index_, interpreter.results()))
    return Verdict::kWithheld;
  const bool knowsPaths = std::ranges::all_of(paths, [](const Path& path) { return path.unknown == 0; });
  const std::optional<size_t> passing = linkThatPasses(interpreter, record);
  if (!passing) {
    if (!knowsPaths) return Verdict::kWithheld;
    ++control_.actions.noSingleName;
    return Verdict::kSuspended;
  }

  Candidate candidate;
  candidate.link = *passing;
  candidate.isDirectory = record.inode().isDirectory();
  for (size_t link = 0; link < paths.size(); ++link) {
    if (const auto way = wayTo(record, paths[link])) {
      candidate.paths.emplace(link == *passing ? candidate.paths.begin() : candidate.paths.end(), *way);
    } else if (paths[link].unknown == 0) {
      record.causes |= cause::kMount;
      if (!mount.root.empty()) {
        state_->warnOnce(control_, cat(mount.path, " shows only ", mount.root,
                                       "; files with names elsewhere are left undecided"));
      }
    }
  }
  if (!wayTo(record, paths[*passing]) || (deletes() && !canRemove(record, candidate))) {
    if (knowsPaths && (record.causes & cause::kMount) == 0) record.causes |= cause::kPath;
    return Verdict::kWithheld;
  }
  candidate.tree = &state_->treeOf(record.origin());
  if (record.start() != nullptr) candidate.fromStart = paths[0].text;
  candidate.isStart = record.isStart();
  candidate.id = idOf(record);
  candidate.results = interpreter.results();
  captureSnapshot(record, session_.program.mask(), session_.program.testedBlocks(), candidate.snapshot);
  return candidate;
}

std::optional<Candidate> MountAction::remember(Record& record) {
  const std::span<const Path> paths = record.paths();
  const auto way = paths.empty() || paths[0].unknown != 0 ? std::nullopt : wayTo(record, paths[0]);
  if (!way) return std::nullopt;
  Candidate candidate;
  candidate.paths.emplace_back(*way);
  candidate.tree = &state_->treeOf(record.origin());
  candidate.id = idOf(record);
  captureSnapshot(record, session_.program.mask(), session_.program.testedBlocks(), candidate.snapshot);
  return candidate;
}

void MountAction::report(Interpreter& interpreter, const Candidate& candidate,
                         const Obstacle& obstacle) const {
  const auto path = [&] { return candidate.shown(candidate.paths[0]); };
  switch (obstacle.kind) {
    case Obstacle::Kind::kDropped: break;
    case Obstacle::Kind::kChanged: ++control_.changed; break;
    case Obstacle::Kind::kUndecided: {
      INOQ_ASSERT(obstacle.cause != 0);
      Record record;
      record.causes = obstacle.cause;
      interpreter.countUndecided(record);
      break;
    }
    case Obstacle::Kind::kStaleLink:
      ++control_.actions.staleLinks;
      control_.reportFailedAction(
          cat(path(), " has a stale link record: its trusted.link lists a name that it does not have",
              obstacle.reason.empty() ? "" : "; ", obstacle.reason));
      break;
    case Obstacle::Kind::kUnchecked:
      ++control_.actions.unchecked;
      control_.reportFailedAction(cat("cannot check ", path(), ", so it is left alone: ", obstacle.reason));
      break;
    case Obstacle::Kind::kRefused: {
      INOQ_ASSERT(deletes());
      ++control_.actions.refused;
      const std::string what =
          cat(path(), ": ", obstacle.reason.empty() ? errorText(obstacle.error) : obstacle.reason);
      session_.settings.dryRun ? control_.warn(cat("could not delete ", what))
                               : control_.reportFailedAction(cat("cannot delete ", what));
      break;
    }
  }
}

void MountAction::resume(Interpreter& interpreter, const Candidate& candidate, bool result) const {
  const Instruction& instruction = session_.program[index_];
  const bool isDone = (result ? instruction.yes : instruction.no) == session_.program.size();
  if (isDone && !session_.settings.stats) return;  // which counts the result
  Snapshot snapshot;
  Record record;
  snapshot.load(candidate.snapshot, candidate.tree->mount());
  snapshot.open(record);
  ActionResults results = candidate.results;
  results.push_back({index_, result});
  interpreter.resume(record, std::move(results));
  interpreter.outputs().flushIfFull();
}

void MountAction::describe(Interpreter& interpreter, std::string_view verb,
                           std::span<const std::string> words) {
  std::string line(verb);
  for (const std::string& word : words) line.append(" ").append(shellQuoted(word));
  Buffer& out = interpreter.outputs().buffer(0);
  interpreter.outputs().isTerminal(0) ? appendForTerminal(out, line) : out.append(line);
  out.append('\n');
}

}  // namespace inoq
