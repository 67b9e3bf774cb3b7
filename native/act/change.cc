#include "act/change.h"

#include <algorithm>

#include "output/escape.h"

namespace inoq {
namespace {

bool isChange(Op op) { return op == Op::kExec || op == Op::kExecBatch || op == Op::kDelete; }

FileId idOf(Record& record) {
  if (record.origin().isLustre()) return {true, record.fileFid().value};
  return {false, {record.inode().number(), record.inode().generation()}};
}

// An object goes on naming its owner after the file has been migrated off it.
bool isInOwnersLayout(Record& record) {
  const lustre::Fid self = record.selfFid().value;
  for (const lustre::Component& component : record.layout()->components()) {
    for (size_t stripe = 0; stripe < component.objectCount(); ++stripe) {
      const lustre::Object object = component.object(stripe);
      if (object.fid == self && object.ost == record.origin().identity.index) return true;
    }
  }
  return false;
}

bool hasOneObject(Record& record) {
  const auto components = record.layout()->components();
  return components.size() == 1 && components[0].objectCount() == 1;
}

bool hasSameNames(Record& record, const Candidate& candidate, const Confirmed& found, nlink_t links) {
  const std::vector<std::string>& paths = candidate.paths;
  const uint64_t expected = !record.origin().isOst()  ? record.inode().linkCount()
                            : isBareFidPath(paths[0]) ? links
                                                      : record.paths().size();
  return links == expected && std::all_of(paths.begin() + 1, paths.end(), [&](const std::string& path) {
           return found.tree->find(path, found.id).has_value();
         });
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

const MountedTree& Workplace::treeOf(const Mount& mount) {
  const std::lock_guard lock(mutex);
  return trees.try_emplace(&mount, mount).first->second;
}

void Workplace::warnOnce(Control& control, const std::string& message) {
  std::unique_lock lock(mutex);
  const bool isNew = warnings.insert(message).second;
  lock.unlock();
  if (isNew) control.warn(message);
}

Change::Change(Session& session, uint32_t index)
    : session_(session),
      control_(session.control),
      index_(index),
      operation_(session.program[index].operation) {
  for (uint32_t earlier = index; earlier-- > 0 && !workplace_;) {
    if (isChange(session.program[earlier].operation.op)) {
      workplace_ = static_cast<Change&>(*session.actions[earlier]).workplace_;
    }
  }
  if (!workplace_) workplace_ = std::make_shared<Workplace>();
}

bool Change::isFollowedBy(std::initializer_list<Op> ops) const {
  const Program& program = session_.program;
  std::set<uint32_t> ahead{program[index_].yes, program[index_].no};
  for (auto at = ahead.begin(); *at < program.size(); at = ahead.erase(at)) {
    if (std::ranges::find(ops, program[*at].operation.op) != ops.end()) return true;
    ahead.insert({program[*at].yes, program[*at].no});
  }
  return false;
}

uint32_t Change::afterLast(const ActionResults& results) const {
  if (results.empty()) return 0;
  const Instruction& last = session_.program[results.back().index];
  return results.back().result ? last.yes : last.no;
}

bool Change::isDeleted(const Candidate& candidate) const {
  return std::ranges::any_of(candidate.results, [this](ActionResult earlier) {
    return earlier.result && session_.program[earlier.index].operation.op == Op::kDelete;
  });
}

// `-name x -exec rm {} ;` is not to get another name of x. The first, if none passes the tests by itself.
size_t Change::linkThatMatches(Interpreter& interpreter, Record& record) const {
  const size_t count = record.paths().size();
  if (count < 2 || deletes()) return 0;
  const Cause before = record.causes;
  size_t link = 0;
  for (; link < count; ++link) {
    record.selectLink(link);
    if (interpreter.leadsTo(record, 0, index_, interpreter.results())) break;
  }
  record.selectAllLinks();
  record.causes = before;
  return link % count;
}

std::variant<Candidate, Verdict> Change::nominate(Interpreter& interpreter, Record& record) {
  const Mount& mount = *record.origin().mount;
  const std::span<const Path> paths = record.paths();
  if (paths.empty()) {
    workplace_->warnOnce(control_, "-exec and -delete leave internal inodes alone");
    return Verdict::kSuspended;
  }
  Candidate candidate{{}, &mount, interpreter.results(), record.inode().isDirectory(), {}};
  const Path* const matching = &paths[linkThatMatches(interpreter, record)];
  for (const Path& path : paths) {
    if (path.text.empty() || (path.unknown & cause::kDamage) != 0) continue;
    if (const auto below = mount.below(path.text)) {
      candidate.paths.emplace(&path == matching ? candidate.paths.begin() : candidate.paths.end(), *below);
    } else {
      workplace_->warnOnce(control_, cat(mount.path, " shows only ", mount.root,
                                         "; files with names elsewhere are left undecided"));
    }
  }
  bool isReachable = !candidate.paths.empty();
  if (isReachable && deletes() && !candidate.isDirectory) {
    // It is every name or none; with --each-link, just the one, which removal by FID cannot promise.
    const bool mayHaveOthers =
        record.origin().isOst() || (record.origin().isMdt() && record.inode().linkCount() > 1);
    isReachable = session_.settings.eachLink
                      ? !(mayHaveOthers && isBareFidPath(candidate.paths[0]))
                      : candidate.paths.size() >= std::max<size_t>(paths.size(), record.inode().linkCount());
  }
  if (!isReachable) {
    if (std::ranges::all_of(paths, [](const Path& path) { return path.unknown == 0; }))
      record.causes |= cause::kPath;
    return Verdict::kWithheld;
  }
  captureSnapshot(record, session_.program.mask(), session_.program.testedBlocks(), candidate.snapshot);
  return candidate;
}

Reading Change::readingFrom(uint32_t start) {
  const std::lock_guard lock(mutex_);
  const auto [known, isNew] = readings_.try_emplace(start);
  if (isNew) known->second = Reading::of(session_.program, start, index_);
  return known->second;
}

std::optional<Confirmed> Change::check(Interpreter& interpreter, const Candidate& candidate,
                                       Snapshot& snapshot, Record& record) {
  const MountedTree& tree = workplace_->treeOf(*candidate.mount);
  const FileId id = idOf(record);
  std::optional<LiveFile> file = tree.find(candidate.paths[0], id);
  if (!file || ((file->status().st_mode ^ record.inode().mode()) & S_IFMT) != 0) return std::nullopt;
  Confirmed found{&tree, id, std::move(*file)};

  const bool eachLink = session_.settings.eachLink;
  const bool mayBeAffected = candidate.isDirectory || eachLink;
  const struct stat status = mayBeAffected ? ownChanges().undone(found.file.self()) : found.file.status();
  // A command may well change what was tested before it, so those tests are settled. But not for the removal
  // of a file, since the change may be somebody else's.
  const uint32_t settled = afterLast(candidate.results);
  const bool retestsAll = settled != 0 && deletes() && !candidate.isDirectory;
  const Reading reading = readingFrom(retestsAll ? 0 : settled);
  // A name that the scan has not seen was never judged.
  const bool allNamesMatter = !mayBeAffected && (deletes() || reading.any(attr::kName | attr::kPath));
  if (allNamesMatter && !hasSameNames(record, candidate, found, status.st_nlink)) return std::nullopt;

  const Time scannedAtime = snapshot.facts.status->atime;
  const Refresh refresh(snapshot.facts, found.file, status, reading);
  snapshot.open(record);
  if (record.origin().isOst()) {
    if (record.layout()->components().empty())
      throw std::system_error(ENODATA, std::generic_category(), "its layout");
    if (!isInOwnersLayout(record)) return std::nullopt;
    found.hasOtherObjects = !hasOneObject(record);
  }
  if (!interpreter.leadsTo(record, settled, index_, candidate.results)) return std::nullopt;
  if (retestsAll) {
    // A command that archives a file has to read it.
    snapshot.facts.status.value.atime = scannedAtime;
    snapshot.open(record);
    if (!interpreter.leadsTo(record, 0, index_, candidate.results)) return std::nullopt;
  }
  return found;
}

std::optional<Confirmed> Change::confirm(Interpreter& interpreter, const Candidate& candidate) {
  Snapshot snapshot;
  Record record;
  snapshot.load(candidate.snapshot, *candidate.mount);
  snapshot.open(record);
  try {
    // Read before the check, after which the record refers to values that are gone.
    const FileId id = idOf(record);
    std::optional<Confirmed> confirmed = check(interpreter, candidate, snapshot, record);
    if (snapshot.facts.origin.isOst()) {
      const std::pair owner(id.fid, session_.settings.eachLink ? candidate.paths[0] : "");
      const std::lock_guard lock(mutex_);
      if (owners_.contains(owner)) return std::nullopt;
      if (confirmed && confirmed->hasOtherObjects) owners_.insert(owner);
    }
    if (!confirmed) ++control_.changed;
    return confirmed;
  } catch (const std::system_error& error) {
    const std::string path = workplace_->treeOf(*candidate.mount).absolute(candidate.paths[0]);
    control_.reportFailedAction(cat("cannot check ", path, ", so it is left alone: ", error.what()));
    return std::nullopt;
  }
}

void Change::resume(Interpreter& interpreter, const Candidate& candidate, bool result) const {
  const Instruction& instruction = session_.program[index_];
  if ((result ? instruction.yes : instruction.no) == session_.program.size()) return;
  Snapshot snapshot;
  Record record;
  snapshot.load(candidate.snapshot, *candidate.mount);
  snapshot.open(record);
  ActionResults results = candidate.results;
  results.push_back({index_, result});
  interpreter.resume(record, std::move(results));
  interpreter.outputs().flushIfFull();
}

void Change::describe(Interpreter& interpreter, std::string_view verb, std::span<const std::string> words) {
  std::string line(verb);
  for (const std::string& word : words) line.append(" ").append(shellQuoted(word));
  Buffer& out = interpreter.outputs().buffer(0);
  interpreter.outputs().isTerminal(0) ? appendForTerminal(out, line) : out.append(line);
  out.append('\n');
}

}  // namespace inoq
