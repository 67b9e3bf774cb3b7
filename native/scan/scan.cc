#include "scan/scan.h"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <ctime>

#include "act/acting.h"
#include "base/descriptor.h"
#include "output/batch.h"
#include "output/print.h"
#include "plan/skip.h"
#include "query/query.h"
#include "query/router.h"
#include "report/each.h"
#include "report/reports.h"
#include "report/sorted.h"
#include "scan/summary.h"
#include "verify/verify.h"

namespace inoq {
namespace {

std::unique_ptr<SharedAction> makeAction(Session& session, uint32_t index) {
  const Operation& operation = session.program[index].operation;
  switch (operation.op) {
    case Op::kPrint: return report::inOrder(session, index, makePrint(operation));
    case Op::kJson: return report::inOrder(session, index, makeJson(operation));
    case Op::kCsv: return report::inOrder(session, index, makeCsv(operation));
    case Op::kParquet: return report::inOrder(session, index, makeRows(operation));
    case Op::kEmit: return report::inOrder(session, index, makeBatch(session, index));
    case Op::kPrintEach: return report::makeEach(session, index, makePrint(operation));
    case Op::kExec:
    case Op::kExecBatch:
    case Op::kDelete: return makeMountAction(session, index);
    case Op::kCount:
    case Op::kSummarize:
    case Op::kTop:
    case Op::kSubtrees:
    case Op::kOldest:
    case Op::kNcdu: return makeReport(session, index);
    case Op::kSkip: return std::make_unique<Skip>(operation.count(0));
    default: return nullptr;
  }
}

// find would see the files that were just written, which the kernel may still hold only in its memory.
void writeOut(const Mount& mount, Control& control) {
  if (!mount.starts || mount.starts->all().empty() || !mount.starts->all()[0].fsType.starts_with("ext"))
    return;
  const Descriptor top(::open(mount.path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!top || ::syncfs(top.get()) != 0)
    control.warn(
        cat("cannot sync ", mount.path, ", so the latest changes may be missing: ", errorText(errno)));
}

// Lists that the host puts in order pass through its heap. That takes up to half of what the tables would
// get.
void leaveRoomForLists(MemoryBudget& memory, const Program& program, const Settings& settings) {
  bool hasLists = settings.ordersLists();
  for (uint32_t index = 0; index < program.size(); ++index)
    hasLists |= program[index].operation.op == Op::kPrintEach;
  for (uint64_t bytes = uint64_t{24} << 20; hasLists && bytes > 0; bytes -= uint64_t{1} << 20) {
    if (memory.tables().take(2 * bytes)) return memory.tables().giveBack(bytes);
  }
}

void confirmRecoveries(const FileSystems& systems, Summary& summary) {
  for (const auto& system : systems) {
    for (const auto& target : system->targets()) {
      target->volume().confirmRecovery();
      summary.add(target->volume().recovery());
    }
  }
}

void runVerifyStep(const Request& request, const verify::Scope& scope, Control& control, Summary& summary) {
  // What the last step has freed is not to count against --memory.
  ::malloc_trim(0);
  const Locale locale("C");
  IoGate gate(request.io, control);
  const FileSystems systems = openFileSystems(request.devices, gate);
  MemoryBudget memory(request.memory, request.threads);
  if (systems.size() > 1 || (!systems.empty() && !systems[0]->isLustre()))
    throw Failure("usage", "the devices are no longer the targets of one Lustre file system");
  Engine engine(control, memory, locale);
  runGuarded(control, [&] {
    verify::runStep(
        scope, systems.empty() ? std::span<const std::unique_ptr<Target>>() : systems[0]->targets(), engine);
  });
  confirmRecoveries(systems, summary);
}

// For the thread that encodes rows, and its buffers: see runtime/parquet/feed.ts.
void leaveRoomForParquet(MemoryBudget& memory, const Program& program) {
  for (uint32_t index = 0; index < program.size(); ++index) {
    if (program[index].operation.op != Op::kParquet) continue;
    if (memory.tables().take(uint64_t{112} << 20)) return;
    throw Failure("usage", "--memory is too small: with -fparquet, give at least 256M");
  }
}

void run(const Request& request, Control& control, Summary& summary) {
  const Locale locale(request.locale);
  const Locale::Scope scope(locale);
  ::tzset();
  const Program program(request.program, request.outputs.size(), request.settings.sorted ? attr::kPath : 0);
  const bool routes = request.mode == Mode::kRoute || request.mode == Mode::kDeliver;
  if (request.devices.empty() && !routes) throw Failure("usage", "no device to scan");
  IoGate gate(request.io, control);
  const bool replays = request.mode == Mode::kReplay;
  for (const DeviceRequest& device : request.devices) writeOut(device.mount, control);
  const FileSystems systems = replays ? FileSystems() : openFileSystems(request.devices, gate);
  // Only now, so that it counts the maps of replayed journals.
  MemoryBudget memory(request.memory, request.threads);
  leaveRoomForParquet(memory, program);
  leaveRoomForLists(memory, program, request.settings);
  for (uint32_t index = 0; index < program.size() && systems.size() > 1; ++index) {
    if (program[index].operation.op == Op::kUnder)
      throw Failure("usage", "-under and -under-from name paths of one file system; scan one at a time");
  }
  const Sinks sinks(request.outputs, request.terminal, control);
  Session session(program, request.settings, control, sinks);
  if (routes) return runRouter(session, memory, request.mode);
  for (uint32_t index = 0; index < program.size() && (replays || request.mode == Mode::kScan); ++index) {
    session.actions.push_back(makeAction(session, index));
  }

  Engine engine(control, memory, locale);
  Query query(engine, session, request.mode);
  runGuarded(control, [&] {
    if (replays) query.replay(request.devices[0].mount);
    for (const auto& system : systems) query.run(*system, request.peers);
  });
  confirmRecoveries(systems, summary);
  if (const auto& refusal = query.refusal()) throw Failure(*refusal);
  query.finishActions();
  for (Worker& worker : query.workers())
    summary.add(worker.interpreter.tally(), worker.record.xattrs().walks(),
                worker.interpreter.patternTries());
}

}  // namespace

std::string runScan(const Request& request, Control& control) {
  Summary summary;
  runGuarded(control, [&] {
    try {
      request.verify ? runVerifyStep(request, *request.verify, control, summary)
                     : run(request, control, summary);
    } catch (const Failure& failure) {
      summary.refuse(failure);
    }
  });
  return summary.toJson(control);
}

}  // namespace inoq
