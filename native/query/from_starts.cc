#include "query/from_starts.h"

#include <algorithm>
#include <optional>

#include "mount/mount_point.h"
#include "plan/cursor.h"
#include "record/snapshot.h"

namespace inoq {
namespace {

// Whether a test comes out the same for each of the file's names and starting points.
bool isCommon(const Program& program, const Instruction& test, Record& record) {
  // That is not settled until the directory's contents have been deleted.
  if (test.operation.op == Op::kEmpty && program.emptier() && record.inode().isDirectory()) return false;
  if ((test.reads & attr::kPath) != 0 || test.operation.field == Field::kFsType) return false;
  if ((test.reads & attr::kName) == 0) return true;
  const std::span<const Link> links = record.links();
  return links.size() == 1 && !record.origin().mount->starts->rename(links[0].name);
}

// Most files fail the common tests, and so never need a path. For the others, gives the first instruction
// that those tests do not settle.
std::optional<uint32_t> passCommonTests(Interpreter& interpreter, Record& record, uint32_t start) {
  const Program& program = interpreter.session().program;
  uint32_t firstOpen = program.size();
  for (Cursor cursor(start); cursor.at() < program.size();) {
    const uint32_t at = cursor.at();
    const bool isTested = !program[at].isAction && isCommon(program, program[at], record);
    const Truth truth = isTested ? interpreter.evaluate(at, record) : Truth::kUnknown;
    if (program[at].isAction || (record.causes & cause::kNotFinal) != 0 || record.xattrs().awaitsBlock())
      return std::min(firstOpen, at);
    if (truth == Truth::kUnknown) firstOpen = std::min(firstOpen, at);
    cursor.follow(program[at], truth);
  }
  return std::nullopt;
}

}  // namespace

Interpreter::Outcome runFromStarts(Interpreter& interpreter, DeviceSource& source, Record& record,
                                   uint32_t start) {
  const std::optional<uint32_t> open = passCommonTests(interpreter, record, start);
  // With --stats every test is counted, for the files below the starting points.
  if (!interpreter.session().settings.stats) {
    if (!open) return Interpreter::Outcome::kDone;
    start = *open;
  }
  if (!source.prepare(record)) return interpreter.putOff(record, start);

  const StartingPoints& starts = *record.origin().mount->starts;
  const std::span<const Path> paths = record.paths();
  for (size_t link = 0; link < paths.size(); ++link) {
    const Path& path = paths[link];
    const std::string_view known = path.unknown == 0 ? path.text : path.knownStart();
    starts.forEachHolding(known, [&](const StartingPoint& point) {
      record.seeFrom(point, link);
      record.causes = 0;
      record.showedFidPath = false;
      interpreter.run(record, start);
    });
    // A starting point may be among the names that are not known.
    if (path.unknown != 0 && open && starts.lieBelow(known)) {
      record.causes = path.unknown;
      interpreter.countUndecided(record);
    }
  }
  return Interpreter::Outcome::kDone;
}

void runOnMountPoints(Interpreter& interpreter, const Mount& mount, Enclosures* enclosures,
                      EnclosureScratch* scratch) {
  Control& control = interpreter.session().control;
  for (const StartingPoint& start : mount.starts->all()) {
    for (const std::string& point : start.covered) {
      control.throwIfEnded();
      Snapshot snapshot;
      Record record;
      try {
        describeMountPoint(mount, start, point, snapshot.facts);
      } catch (const std::system_error& error) {
        control.reportFailedAction(error.what());
        continue;
      }
      snapshot.open(record);
      const Link& link = snapshot.facts.links[0];
      const size_t slots = enclosures == nullptr ? 0 : interpreter.session().tests.enclosureTests().size();
      for (size_t slot = 0; slot < slots; ++slot) {
        snapshot.facts.enclosed.push_back(
            enclosures->isForPruning(slot) ? enclosures->isCutOff(record, link, *scratch)
            : link.parent.isSet()          ? enclosures->holds(slot, link, {}, *scratch)
                                           : enclosures->holds(slot, point, {}, *scratch));
      }
      interpreter.run(record);
    }
  }
  interpreter.pause();
}

}  // namespace inoq
