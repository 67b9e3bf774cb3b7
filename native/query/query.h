// Runs a find plan on the engine.
#pragma once

#include <deque>
#include <optional>

#include "query/worker.h"

namespace inoq {

class Query {
 public:
  Query(Engine& engine, Session& session, Mode mode);

  // These two throw Stopped if the scan ends early.
  void run(FileSystem& system, const Peers& peers);
  // On the snapshots that other hosts relay.
  void replay(const Mount& mount);

  // Why `run` has done nothing, if that is so.
  const std::optional<Failure>& refusal() const { return refusal_; }

  // At the end, however that came.
  void finishActions();

  std::deque<Worker>& workers() { return workers_; }

 private:
  Engine& engine_;
  Session& session_;
  const Mode mode_;
  std::deque<Worker> workers_;
  std::optional<Failure> refusal_;
};

}  // namespace inoq
