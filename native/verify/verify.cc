#include "verify/verify.h"

#include <utility>

#include "verify/dossier.h"
#include "verify/reading.h"

namespace inoq::verify {
namespace {

// The MDTs get what the OSTs have sent for them. A sum of no target gets the claims of several hosts, and
// doubts those that are repeated.
void takeInput(Reading& reading, bool hasTargets) {
  while (const std::optional<std::string> chunk = reading.engine.control().channel().nextFed()) {
    if (reading.gathers()) {
      for (WireReader wire(*chunk); !wire.atEnd();) reading.owners.insert({wire.get<Fid>()});
    } else if (hasTargets) {
      reading.unknowns.receive(*chunk, [](const ObjectId&) {});
    } else {
      reading.claims.receive(*chunk, [&](const ObjectId& object) {
        reading.ledger.first().doubt(keyOf(object, reading.scope));
      });
    }
  }
  reading.engine.control().throwIfEnded();
}

void sendForMdts(Reading& reading) {
  constexpr size_t kChunk = size_t{60} * 1024;
  Control& control = reading.engine.control();
  reading.unknowns.sendAs(Output::kForMdts, control);
  std::string chunk;
  for (const Reading::Owner& owner : reading.owners) {
    WireWriter(chunk).put(owner.fid);
    if (chunk.size() >= kChunk) sendAndClear(control, Output::kForMdts, chunk);
  }
  send(control, Output::kForMdts, std::move(chunk));
}

void sendFromMdts(Reading& reading) {
  Control& control = reading.engine.control();
  if (reading.scope.sharesClaims) reading.claims.sendAs(Output::kClaims, control);
  for (const auto& [ost, slots] : reading.slotsOnMissingOsts) sendGap(control, "ost", ost, slots);
  reading.steps.forEachNeeded([&](Fid fid, const PathStepFact& step, std::string_view name) {
    reading.ledger.first().tell(fid, 0, step, name);
  });
}

}  // namespace

void runStep(const Scope& scope, std::span<const std::unique_ptr<Target>> targets, Engine& engine) {
  const size_t buckets = size_t{1} << std::min(scope.bucketBits, Scope::kMostBucketBits);
  if (scope.bucketBits < 3 || scope.bucketBits > Scope::kMostBucketBits ||
      (scope.step == Step::kGather && scope.suspects.size() != buckets / 8))
    throw Failure("internal", "an impossible number of buckets");
  if (scope.step == Step::kJudge) return judge(scope, engine.control(), engine.memory());

  Reading reading(scope, engine);
  takeInput(reading, !targets.empty());
  for (const auto& target : targets) (target->origin().isOst() ? readOst : readMdt)(reading, *target);
  if (!targets.empty()) targets.front()->origin().isOst() ? sendForMdts(reading) : sendFromMdts(reading);
  reading.ledger.close();
}

}  // namespace inoq::verify
