// Sorts facts into dossiers. They are first dealt onto piles, each of which then fits in memory.
#include <algorithm>
#include <bit>
#include <utility>

#include "verify/directory_pass.h"
#include "verify/dossier.h"
#include "verify/facts_file.h"
#include "verify/hashes.h"

namespace inoq::verify {
namespace {

struct Received {
  FactHeader header;
  std::string_view body;

  static Received next(WireReader& wire) {
    const auto header = wire.get<FactHeader>();
    return {header, wire.getText()};
  }
  // The order decides which name or inode a finding tells of, so it depends on nothing but the facts.
  bool operator<(const Received& other) const {
    if (header.subject != other.header.subject) return header.subject < other.header.subject;
    if (header.target != other.header.target) return header.target < other.header.target;
    return body.compare(other.body) < 0;
  }
};

template <class Fact>
void putIfOfType(std::vector<Told<Fact>>& list, const Received& fact) {
  if (fact.header.type == Fact::kType) list.push_back(Told<Fact>::from(fact.header, fact.body));
}

template <class Visit>
void forEachList(Dossier& dossier, const Visit& visit) {
  const auto each = [&](auto&... lists) { (visit(lists), ...); };
  each(dossier.inodes, dossier.names, dossier.dotDots, dossier.subdirectories, dossier.shardEntries,
       dossier.deadNames, dossier.records, dossier.slots, dossier.objects, dossier.queued, dossier.lastIds);
}

uint32_t changesIn(const Dossier& dossier) {
  uint32_t stamp = 0;
  for (const auto& inode : dossier.inodes) stamp += inode.changed;
  for (const auto& slot : dossier.slots) stamp += slot.changed;
  for (const auto& object : dossier.objects) stamp += object.changed;
  return stamp;
}

class Judge {
 public:
  Judge(const Scope& scope, Control& control, MemoryBudget& memory)
      : scope_(scope),
        control_(control),
        memory_(memory),
        background_(scope, memory.tables()),
        findings_(inMemory_),
        spool_(inMemory_),
        piles_(pileCount()) {
    inMemory_.set(pileBytes());
  }

  void run() {
    forEachChunkOfFacts(scope_.factsFile, [this](std::string_view chunk) {
      control_.throwIfEnded();
      receive(chunk);
    });
    for (Pile& pile : piles_) store(pile);
    for (const Pile& pile : piles_) {
      control_.throwIfEnded();
      judgePile(pile);
      memory_.enforce();
    }
    findings_.send(control_);
  }

 private:
  static constexpr size_t kPileChunk = size_t{8} * 1024;

  struct Pile {
    std::string latest;
    std::vector<uint32_t> chunks;
  };

  uint64_t pileBytes() const { return std::min(memory_.sortingQueue(), uint64_t{8} << 20); }
  size_t pileCount() const {
    constexpr uint64_t kBytesPerFact = 160, kMostPiles = 4096;
    return std::clamp<uint64_t>(scope_.expectedFacts * kBytesPerFact / pileBytes(), 1, kMostPiles);
  }

  void store(Pile& pile) {
    if (pile.latest.empty()) return;
    pile.chunks.push_back(static_cast<uint32_t>(spool_.size()));
    addOrFail(spool_, pile.latest);
    pile.latest.clear();
  }

  void receive(std::string_view chunk) {
    for (WireReader wire(chunk); !wire.atEnd();) {
      const auto [header, body] = Received::next(wire);
      const Subject& subject = header.subject;
      if (header.type == FactType::kPathStep) {
        const auto step = Told<PathStepFact>::from(header, body);
        background_.steps.add(subject.fid, step, step.tail);
      } else if (header.type == FactType::kOwner) {
        background_.owners.insert({subject.fid, Told<OwnerFact>::from(header, body).layout});
      } else if (header.type == FactType::kLoss) {
        background_.addLoss(Told<LossFact>::from(header, body).what, header.target, subject);
      } else {
        if (body.size() > Spool::kLargestChunk / 2) throw Damage("a fact is too long");
        Pile& pile = piles_[keyOf(subject, scope_) % piles_.size()];
        WireWriter out(pile.latest);
        out.put(header);
        out.putText(body);
        if (pile.latest.size() >= kPileChunk) store(pile);
      }
    }
  }

  void judgePile(const Pile& pile) {
    size_t length = 0;
    for (const uint32_t chunk : pile.chunks) length += spool_.lengthOf(chunk);
    std::string bytes;
    bytes.reserve(length);
    ReadBuffer buffer;
    for (const uint32_t chunk : pile.chunks) bytes.append(spool_.read(chunk, buffer));
    std::vector<Received> facts;
    for (WireReader wire(bytes); !wire.atEnd();) facts.push_back(Received::next(wire));
    std::sort(facts.begin(), facts.end());

    Dossier dossier;
    for (auto fact = facts.begin(); fact != facts.end();) {
      dossier.subject = fact->header.subject;
      forEachList(dossier, [](auto& list) { list.clear(); });
      for (; fact != facts.end() && fact->header.subject == dossier.subject; ++fact)
        forEachList(dossier, [&](auto& list) { putIfOfType(list, *fact); });
      judgeDossier(dossier);
    }
  }

  void judgeDossier(const Dossier& dossier) {
    findings_.concern(keyOf(dossier.subject, scope_) >> (kKeyBits - scope_.bucketBits), changesIn(dossier));
    judgeIndex(dossier, background_, findings_);
    if (dossier.subject.isObject()) {
      if (scope_.layout) judgeObject(dossier, background_, findings_);
    } else if (scope_.names) {
      judgeFile(dossier, background_, findings_);
      judgeShards(dossier, background_, findings_);
    }
  }

  const Scope& scope_;
  Control& control_;
  MemoryBudget& memory_;
  Allowance inMemory_;  // for the two spools
  Background background_;
  Findings findings_;
  Spool spool_;
  std::vector<Pile> piles_;
};

}  // namespace

void judge(const Scope& scope, Control& control, MemoryBudget& memory) {
  Judge(scope, control, memory).run();
}

}  // namespace inoq::verify
