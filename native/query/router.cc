#include "query/router.h"

#include <map>
#include <optional>
#include <set>
#include <vector>

#include "join/shards.h"
#include "query/mailed_items.h"
#include "subtree/enclosures.h"

namespace inoq {
namespace {

using lustre::Fid;

class Router {
 public:
  Router(const Session& session, MemoryBudget& memory, Mode mode)
      : delivers_(mode == Mode::kDeliver),
        exportsMarks_(session.program.prunes()),
        memory_(memory),
        names_(nothing_, memory, session.control),
        map_(names_.map()),
        outbox_(session.control) {
    if (delivers_ && !session.tests.enclosureTests().empty())
      enclosures_.emplace(session, names_, memory.tables());
  }

  bool take(Item item, uint32_t share, WireReader& in) {
    const bool isNamed = share != Outbox::kNobody;
    if (item == Item::kHeld || item == Item::kAwaitsNames)
      return isNamed && reaches(Box::kHoldings) && (takeHolding(item, share, in), true);
    if (!isNamed) return reaches(Box::kFacts) && takeFact(item, in);
    reaches(Box::kNeeds);
    if (share != share_) turnTo(share);
    return takeNeed(item, in);
  }

  void finish() { outbox_.flush(); }

 private:
  // The boxes come in order. Returns false for one that is over.
  bool reaches(Box box) {
    if (box_ == Box::kHoldings && box > box_) holders_.seal();
    if (box_ < Box::kNeeds && box == Box::kNeeds) closeFacts();
    box_ = std::max(box_, box);
    return box_ == box;
  }

  Places* places() { return enclosures_ ? enclosures_->places() : nullptr; }

  void takeHolding(Item item, uint32_t share, WireReader& in) {
    if (item == Item::kAwaitsNames) return static_cast<void>(awaitingNames_.insert(share));
    holders_.add(held_[share].emplace_back(in.get<FidRange>()), share);
  }

  bool takeFact(Item item, WireReader& in) {
    switch (item) {
      case Item::kDirectory: return readDirectory(map_, in), true;
      case Item::kGone: return map_.noteGone(in.get<Fid>()), true;
      case Item::kEntry: return places() != nullptr && (places()->readEntry(in), true);
      case Item::kMarks: return enclosures_ && (takeMarks(in), true);
      default: return false;
    }
  }

  // The server of a striped directory merges the markers of its shards itself. The others get the result.
  void takeMarks(WireReader& in) {
    const auto master = in.get<Fid>();
    const std::string_view packed = in.getText();
    WireReader inner(packed);
    enclosures_->marks().read(inner);
    for (const uint32_t holder : holdersOf(master)) {
      WireWriter out = outbox_.start(Box::kScan, holder, Item::kMarks);
      out.put(master);
      out.putText(packed);
    }
  }

  void closeFacts() {
    map_.seal([](DirectoryId) {});
    if (!enclosures_) return;
    enclosures_->marks().open();
    enclosures_->marks().close();
    if (places() == nullptr) return;
    Prefixes prefixes(names_);
    places()->open(memory_.tables(), prefixes, true);
    onTheWay_ = places()->keepWhatIsOnTheWay();
  }

  // Each share checks by itself that the operands of -under exist.
  void turnTo(uint32_t share) {
    share_ = share;
    isSent_.assign(map_.idCount(), false);
    doubtsAll_ = false;
    if (places() == nullptr) return;
    for (const Fid directory : onTheWay_) deliver(directory);
    places()->writeEntries([this] { return outbox_.start(Box::kScan, share_, Item::kEntry); });
  }

  bool takeNeed(Item item, WireReader& in) {
    switch (item) {
      case Item::kWantedDirectory: return takeWantedDirectory(in.get<Fid>()), true;
      case Item::kNeededDirectory: return deliver(in.get<Fid>()), true;
      case Item::kWantedOwner: return route(item, in.get<Fid>(), share_), true;
      case Item::kWantedNames: {
        const auto range = in.get<FidRange>();
        if (!delivers_) askForNames(Box::kExport, range);
        return true;
      }
      case Item::kName: return takeName(readName(in)), true;
      case Item::kShard: return takeShard(in.get<Shard>()), true;
      default: return false;
    }
  }

  // A parent that is gone makes links stale, and the router does not know whose.
  void takeWantedDirectory(Fid fid) {
    route(Item::kWantedDirectory, fid, Outbox::kNobody);
    deliver(fid);
    if (!map_.isGone(fid)) return;
    outbox_.start(Box::kAmended, share_, Item::kGone).put(fid);
    const auto own = held_.find(share_);
    if (std::exchange(doubtsAll_, true) || own == held_.end()) return;
    for (const FidRange& range : own->second) askForNames(Box::kAmended, range);
  }

  // A FID does not tell where its names are.
  void askForNames(Box box, const FidRange& range) {
    for (const auto& [share, ranges] : held_) {
      if (share != share_) outbox_.start(box, share, Item::kWantedNames, share_).put(range);
    }
  }

  void takeName(const RemoteName& name) {
    writeName(name, outbox_.start(Box::kScan, share_, Item::kName));
    if (awaitingNames_.contains(share_)) writeName(name, outbox_.start(Box::kAmended, share_, Item::kName));
    deliver(name.link.parent);
  }

  // An export needs them too if it tests directories for -prune.
  void takeShard(const Shard& shard) {
    for (const uint32_t holder : holdersOf(shard.master)) {
      if (holder != share_ && (delivers_ || exportsMarks_))
        outbox_.start(delivers_ ? Box::kScan : Box::kExport, holder, Item::kShard).put(shard);
    }
  }

  void route(Item request, Fid fid, uint32_t asker) {
    if (delivers_) return;
    for (const uint32_t holder : holdersOf(fid)) {
      if (holder != share_) outbox_.start(Box::kExport, holder, request, asker).put(fid);
    }
  }

  void deliver(Fid directory) {
    const DirectoryMarks* const marks =
        enclosures_ && enclosures_->hasMarks() ? &enclosures_->marks() : nullptr;
    writeWithAncestors(map_, marks, directory, isSent_,
                       [this](Item item) { return outbox_.start(Box::kScan, share_, item); });
  }

  const std::vector<uint32_t>& holdersOf(Fid fid) { return holders_.find(fid, found_), found_; }

  const bool delivers_;
  const bool exportsMarks_;
  MemoryBudget& memory_;
  const FileSystem nothing_{};
  Names names_;
  DirectoryMap& map_;
  std::optional<Enclosures> enclosures_;
  Outbox outbox_;
  Box box_ = Box::kHoldings;

  std::map<uint32_t, std::vector<FidRange>> held_;  // by share
  RangeTable holders_;
  std::vector<uint32_t> found_;
  std::set<uint32_t> awaitingNames_;
  std::vector<Fid> onTheWay_;

  // Of the share whose needs are being read.
  uint32_t share_ = Outbox::kNobody;
  std::vector<bool> isSent_;
  bool doubtsAll_ = false;
};

}  // namespace

void runRouter(const Session& session, MemoryBudget& memory, Mode mode) {
  // The calling host may be a login node. The directories beyond this go to a temporary file.
  constexpr uint64_t kMostForTables = uint64_t{128} << 20;
  if (memory.tables().take(kMostForTables)) memory.tables().set(kMostForTables);
  Router router(session, memory, mode);
  readMail(session.control,
           [&](Item item, uint32_t share, WireReader& in) { return router.take(item, share, in); });
  router.finish();
}

}  // namespace inoq
