#include "scan/scan.h"

#include <ctime>

#include "act/changes.h"
#include "base/wire.h"
#include "output/batch.h"
#include "output/print.h"
#include "record/snapshot.h"
#include "report/reports.h"
#include "scan/passes.h"
#include "scan/summary.h"

namespace inoq {
namespace {

std::unique_ptr<SharedAction> makeAction(Session& session, uint32_t index) {
  const Operation& operation = session.program[index].operation;
  switch (operation.op) {
    case Op::kPrint: return makePrint(operation);
    case Op::kJson: return makeJson(operation);
    case Op::kCsv: return makeCsv(operation);
    case Op::kEmit: return makeBatch(session, index);
    case Op::kExec:
    case Op::kExecBatch:
    case Op::kDelete: return makeChange(session, index);
    case Op::kCount:
    case Op::kSummarize:
    case Op::kTop:
    case Op::kNcdu: return makeReport(session, index);
    default: return nullptr;
  }
}

// Runs the plan on the snapshots that other hosts relay.
void replay(Crew& crew, const Mount& mount) {
  Control& control = crew.session().control;
  crew.run(crew.size(), [&](Worker& worker) {
    Snapshot snapshot;
    while (const auto chunk = control.channel().nextFed()) {
      for (WireReader in(*chunk); !in.atEnd();) {
        control.throwIfEnded();
        try {
          snapshot.load(in.getText(), mount);
        } catch (const Damage& damage) {
          throw Failure("internal", cat("a file's record from another server is damaged: ", damage.what()));
        }
        snapshot.open(worker.record);
        worker.interpreter.run(worker.record);
      }
      worker.pause();
    }
  });
}

// In program order, since an action that resumes files passes them on to later ones.
void finishActions(Crew& crew) {
  Session& session = crew.session();
  Worker& first = crew.workers().front();
  for (uint32_t index = 0; index < session.actions.size(); ++index) {
    if (!session.actions[index]) continue;
    for (Worker& worker : crew.workers()) {
      runGuarded(session.control, [&] { worker.interpreter.finishAction(index); });
      worker.interpreter.outputs().flush();
    }
    runGuarded(session.control, [&] { session.actions[index]->finish(first.interpreter); });
    first.interpreter.outputs().flush();
  }
}

void run(const Request& request, Control& control, Summary& summary) {
  const Locale locale(request.locale);
  const Locale::Scope scope(locale);
  ::tzset();
  const Program program(request.program, request.outputs.size());
  if (request.devices.empty()) throw Failure("usage", "no device to scan");
  IoGate gate(request.io, control);
  const bool replays = request.mode == Mode::kReplay;
  const auto systems =
      replays ? std::vector<std::unique_ptr<FileSystem>>() : openFileSystems(request.devices, gate);

  const Sinks sinks(request.outputs, request.terminal, control);
  Session session(program, request.settings, control, sinks);
  for (uint32_t index = 0; index < program.size() && (replays || request.mode == Mode::kScan); ++index) {
    session.actions.push_back(makeAction(session, index));
  }
  Crew crew(session, request.mode, request.threads, locale);

  runGuarded(control, [&] {
    if (replays) replay(crew, request.devices[0].mount);
    for (const auto& system : systems) runPasses(crew, *system, request);
  });
  finishActions(crew);
  for (Worker& worker : crew.workers())
    summary.add(worker.interpreter.tally(), worker.record.xattrs().walks());
}

}  // namespace

std::string runScan(const Request& request, Control& control) {
  Summary summary;
  runGuarded(control, [&] {
    try {
      run(request, control, summary);
    } catch (const Failure& failure) {
      summary.refuse(failure);
    }
  });
  return summary.toJson(control);
}

}  // namespace inoq
