#include "verify/verify.h"

#include <utility>

#include "verify/dossier.h"
#include "verify/reading.h"

namespace inoq::verify {
namespace {

constexpr size_t kSentChunk = size_t{60} * 1024;

// The first byte tells as what another host has sent it.
void takeShared(Reading& reading, std::string_view chunk) {
  WireReader wire(chunk);
  if (wire.get<Output>() == Output::kClaims) {
    return reading.claims.receive(chunk.substr(1), [&](const ObjectId& object) {
      reading.ledger.first().doubt(keyOf(object, reading.scope));
    });
  }
  while (!wire.atEnd()) {
    const auto directory = wire.get<Fid>();
    reading.crossings.add(directory, {wire.get<Fid>()}, {});
  }
}

// The MDTs get what the OSTs have sent for them. A sum of no target gets what several hosts have shared.
void takeInput(Reading& reading, bool hasTargets) {
  while (const std::optional<std::string> chunk = reading.engine.control().channel().nextFed()) {
    if (reading.gathers()) {
      for (WireReader wire(*chunk); !wire.atEnd();) reading.owners.insert({wire.get<Fid>()});
    } else if (hasTargets) {
      reading.unknowns.receive(*chunk, [](const ObjectId&) {});
    } else {
      takeShared(reading, *chunk);
    }
  }
  reading.engine.control().throwIfEnded();
}

void sendForMdts(Reading& reading) {
  Control& control = reading.engine.control();
  reading.unknowns.sendAs(Output::kForMdts, control);
  std::string chunk;
  for (const Reading::Owner& owner : reading.owners) {
    WireWriter(chunk).put(owner.fid);
    if (chunk.size() >= kSentChunk) sendAndClear(control, Output::kForMdts, chunk);
  }
  send(control, Output::kForMdts, std::move(chunk));
}

void shareCrossings(const Reading& reading) {
  Control& control = reading.engine.control();
  std::string chunk;
  reading.crossings.forEach([&](Fid directory, const PathStepFact& step) {
    WireWriter wire(chunk);
    wire.put(directory);
    wire.put(step.holder);
    if (chunk.size() >= kSentChunk) sendAndClear(control, Output::kCrossings, chunk);
  });
  send(control, Output::kCrossings, std::move(chunk));
}

void doubtLoops(Reading& reading) {
  reading.crossings.forEach([&](Fid directory, const PathStepFact&) {
    if (reading.crossings.loopAt(directory) != 0) reading.ledger.first().doubt(keyOf(directory));
  });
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
  scope.sharesClaims && !targets.empty() ? shareCrossings(reading) : doubtLoops(reading);
  reading.ledger.close();
}

}  // namespace inoq::verify
