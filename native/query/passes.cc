#include "query/passes.h"

#include <algorithm>
#include <optional>

#include "query/enclosure_pass.h"
#include "query/exchange.h"
#include "query/naming.h"
#include "query/object_requests.h"
#include "query/survey.h"

namespace inoq {
namespace {

constexpr size_t kLookUpsForFirstLines = 32;
constexpr size_t kLookUpsToEndEarly = 100'000;

class Passes {
 public:
  Passes(const QueryContext& query, Mode mode)
      : query_(query),
        system_(query.system),
        mode_(mode),
        mask_(maskOf(query.session)),
        naming_(query, mode) {
    for (const auto& target : system_.targets()) backlogs_.emplace_back(*target, query.engine.memory());
    if (query.enclosures != nullptr) enclosurePass_.emplace(query);
  }

  void scan() {
    if (query_.joins.peers.exist) receiveKnown(query_);
    // All that OSTs alone can know has come from other servers.
    if (system_.ostCount() == system_.targets().size()) naming_.sealMap();
    if (needs(attr::kPath))
      query_.names.lookUps().open(
          system_, query_.session.program.canEndScan() ? kLookUpsToEndEarly : kLookUpsForFirstLines);
    surveyTargets({.map = needs(attr::kPath)});
    if (enclosurePass_) {
      naming_.findNames();
      enclosurePass_->settle();
    }

    // Each round answers the files that wait, or finds out which names they still lack.
    while (hasBacklog() || naming_.hasNamelessFiles()) {
      naming_.findNames();
      for (const auto& target : system_.targets()) workOff(query_, mode_, *target, backlogOf(*target));
      if (hasBacklog()) continue;
      for (const auto& target : system_.targets()) naming_.evaluateAsNamed(*target, backlogOf(*target));
    }
  }

  void sendWanted() {
    Lacks lacks;
    const Peers& peers = query_.joins.peers;
    const bool needsNames = needs(attr::kName | attr::kPath);
    surveyTargets({.map = needsNames,
                   .shards = !peers.listsObjects && needs(kFromShards),
                   .parents = needsNames,
                   .files = needsNames || peers.listsObjects,
                   .requests = peers.joins,
                   .lacks = &lacks});
    inoq::sendWanted(query_, lacks);
  }

  void sendKnown() {
    Export known(query_);
    if (!known.isAskedFor() && !needs(attr::kEnclosure)) return;
    surveyTargets(
        {.map = true,
         .shards = !query_.joins.peers.listsObjects && needs(kFromShards) && query_.session.program.prunes(),
         .files = !query_.names.remote().askers.empty()});
    known.seekNames(naming_.hasDoubtfulDirectories());
    naming_.findNames();
    if (enclosurePass_) enclosurePass_->prepareExport();
    known.send();
  }

  void sendObjects() {
    WantedObjects wanted(query_.engine.memory().tables());
    receiveObjectRequests(query_.session.control, wanted);
    for (const auto& target : system_.targets())
      survey(query_, mode_, *target, {.objects = true, .onlyObjects = &wanted}, nullptr);
    inoq::sendObjects(query_.joins, wanted);
  }

 private:
  bool needs(uint32_t attrs) const { return (mask_ & attrs) != 0; }
  Backlog& backlogOf(const Target& target) { return backlogs_[target.position()]; }
  bool hasBacklog() const { return !std::ranges::all_of(backlogs_, &Backlog::empty); }

  // Before the servers exchange what they lack, the plan is rehearsed on OSTs, to learn whose names it needs.
  bool runsPlanOn(const Target& target) const {
    return target.isListed() && mode_ != Mode::kExport && (mode_ != Mode::kWanted || target.origin().isOst());
  }

  // The OSTs come first: an MDT's files need their objects, and the objects' wanted owners are found on the
  // way.
  void surveyTargets(const IndexChoice& forNamespace) {
    const bool listsMdts = std::ranges::any_of(
        system_.targets(), [this](const auto& one) { return one->origin().isMdt() && runsPlanOn(*one); });
    for (const auto& target : system_.targets()) {
      IndexChoice indexes;
      if (target->origin().isOst()) {
        indexes.objects = listsMdts && needs(attr::kSize | attr::kTimes);
      } else {
        indexes = forNamespace;
        indexes.shards |= system_.isLustre() && needs(kFromShards) && listsMdts;
        if (enclosurePass_) indexes.mapped = &enclosurePass_->directoriesOf(*target);
        indexes.owners = query_.joins.owners.all().size() > 0;
        if (!system_.isLustre() && needs(attr::kName | attr::kPath))
          indexes.search = &naming_.newIndexFor(*target);
      }
      if (runsPlanOn(*target) || indexes.any())
        survey(query_, mode_, *target, indexes, runsPlanOn(*target) ? &backlogOf(*target) : nullptr);
    }
    if (forNamespace.map) naming_.noteMapFilled();
    query_.joins.shards.seal();
    if (!system_.hasReached(Phase::kSurveyed)) system_.enter(Phase::kSurveyed);
    query_.session.control.directories += query_.names.map().size();
  }

  const QueryContext& query_;
  FileSystem& system_;
  const Mode mode_;
  const uint32_t mask_;
  Naming naming_;
  std::optional<EnclosurePass> enclosurePass_;
  std::deque<Backlog> backlogs_;  // by target
};

}  // namespace

void runPasses(const QueryContext& query, Mode mode) {
  Passes passes(query, mode);
  switch (mode) {
    case Mode::kWanted: return passes.sendWanted();
    case Mode::kExport: return passes.sendKnown();
    case Mode::kObjects: return passes.sendObjects();
    default: return passes.scan();
  }
}

}  // namespace inoq
