#include "query/query.h"

#include "base/wire.h"
#include "query/from_starts.h"
#include "query/passes.h"
#include "record/snapshot.h"

namespace inoq {

Query::Query(Engine& engine, Session& session, Mode mode) : engine_(engine), session_(session), mode_(mode) {
  for (size_t thread = 0; thread < engine.threadCount(); ++thread) workers_.emplace_back(session, mode);
}

void Query::run(FileSystem& system, const Peers& peers) {
  Names names(system, engine_.memory(), session_.control);
  Joins joins(system, engine_.memory(), session_.control, peers,
              mode_ == Mode::kWanted || mode_ == Mode::kRehearse);
  std::unique_ptr<Enclosures> enclosures;
  if (!session_.tests.enclosureTests().empty())
    enclosures = std::make_unique<Enclosures>(session_, names, engine_.memory().tables());
  for (Worker& worker : workers_) worker.use(names, joins, enclosures.get());
  runGuarded(session_.control, [&] {
    try {
      runPasses({engine_, session_, workers_, system, names, joins, enclosures.get()}, mode_);
      if (system.mount().starts && mode_ == Mode::kScan) {
        EnclosureScratch scratch(workers_.front().source().prefixes());
        runOnMountPoints(workers_.front().interpreter, system.mount(), enclosures.get(), &scratch);
      }
    } catch (const MissingPlace& missing) {
      refusal_ = missing;
    }
  });
  for (Worker& worker : workers_) runGuarded(session_.control, [&] { worker.pause(); });
  session_.control.throwIfEnded();
  joins.outbox.flush();
}

void Query::replay(const Mount& mount) {
  Control& control = session_.control;
  if (mount.starts) runOnMountPoints(workers_.front().interpreter, mount, nullptr, nullptr);
  engine_.onEachThread([&](EngineThread& thread) {
    Worker& worker = workers_[thread.index];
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
void Query::finishActions() {
  Interpreter& first = workers_.front().interpreter;
  if (const auto emptier = session_.program.emptier(); emptier && !session_.actions.empty())
    runGuarded(session_.control, [&] { session_.actions[*emptier]->release(first); });
  for (uint32_t index = 0; index < session_.actions.size(); ++index) {
    if (!session_.actions[index]) continue;
    for (Worker& worker : workers_) {
      runGuarded(session_.control, [&] { worker.interpreter.finishAction(index); });
      worker.interpreter.outputs().flush();
    }
    runGuarded(session_.control, [&] { session_.actions[index]->finish(first); });
    first.outputs().flush();
  }
}

}  // namespace inoq
