#include "query/exchange.h"

#include <algorithm>

#include "query/mailed_items.h"
#include "query/object_requests.h"

namespace inoq {
namespace {

using lustre::Fid;

const DirectoryMarks* marksOf(const QueryContext& query) {
  return query.enclosures != nullptr && query.enclosures->hasMarks() ? &query.enclosures->marks() : nullptr;
}

void receiveOwner(OwnerIndex& owners, WireReader& in) {
  Owner owner{.fid = in.get<Fid>(), .linkXattr = in.getText(), .fileXattrs = in.getText()};
  owner.links = in.get<uint16_t>();
  owner.encryptsNames = in.get<uint8_t>() != 0;
  owners.found(owner);
}

void forEachParent(const Owner& owner, FunctionRef<void(Fid)> visit) {
  if (owner.linkXattr.empty()) return;
  lustre::LinkList(Bytes(owner.linkXattr)).forEach([&](Fid parent, std::string_view) { visit(parent); });
}

// What both an export and a scan take.
bool receiveCorrection(Names& names, Item item, WireReader& in) {
  if (item == Item::kGone) return names.map().noteGone(in.get<Fid>()), true;
  if (item != Item::kName) return false;
  const RemoteName name = readName(in);
  names.remote().received.add(name.file, name.link);
  return true;
}

}  // namespace

void sendWanted(const QueryContext& query, const Lacks& lacks) {
  const DirectoryMap& map = query.names.map();
  Outbox& outbox = query.joins.outbox;
  const uint32_t self = query.joins.peers.self;
  const auto need = [&](Item item) { return outbox.start(Box::kNeeds, self, item, self); };

  std::vector<FidRange> held = lacks.sequences.ranges();
  // The FIDs from Lustre 1.8 are all the first MDT's, also those that are gone.
  if (std::ranges::any_of(query.system.targets(), [](const auto& one) { return one->rootInode() != 0; }))
    held.push_back({{1, 0}, {UINT32_MAX, UINT32_MAX}});
  for (const FidRange& range : held) outbox.start(Box::kHoldings, 0, Item::kHeld, self).put(range);
  // The router is to hear of every share.
  need(Item::kNeededDirectory).put(Fid());

  // A stale link does not tell whose it is.
  bool doubtsAll = lacks.misnamed.size() > Lacks::kMostMisnamed;
  for (const Fid parent : lacks.parents) {
    doubtsAll |= map.isGone(parent);
    if (map.find(parent) == kNoDirectory && !map.isGone(parent)) need(Item::kWantedDirectory).put(parent);
  }
  if (doubtsAll) {
    for (const FidRange& range : held) need(Item::kWantedNames).put(range);
  } else {
    for (const Fid file : lacks.misnamed) need(Item::kWantedNames).put(FidRange{file, file});
  }
  for (const Owner& owner : query.joins.owners.all()) {
    if (owner.links == 0) need(Item::kWantedOwner).put(owner.fid);
  }
  for (const Shard& shard : query.joins.shards.all()) need(Item::kShard).put(shard);
}

Export::Export(const QueryContext& query)
    : query_(query), map_(query.names.map()), outbox_(query.joins.outbox) {
  RemoteNames& remote = query.names.remote();
  readMail(query.session.control, [&](Item item, uint32_t share, WireReader& in) {
    isAskedFor_ = true;
    if (item == Item::kWantedDirectory) return directories_.push_back(in.get<Fid>()), true;
    if (item == Item::kShard) return query.joins.shards.add(in.get<Shard>()), true;
    if (item != Item::kWantedNames && item != Item::kWantedOwner)
      return receiveCorrection(query.names, item, in);
    if (item == Item::kWantedNames) {
      remote.askers.add(in.get<FidRange>(), share);
    } else {
      query.joins.owners.want(owners_.emplace_back(WantedOwner{in.get<Fid>(), share}).fid);
    }
    return share != Outbox::kNobody;
  });
  remote.askers.seal();
  remote.received.seal();
}

void Export::seekNames(bool hasDoubtfulDirectories) {
  bool awaitsNames = hasDoubtfulDirectories;
  const bool readsNames = (maskOf(query_.session) & (attr::kName | attr::kPath)) != 0;
  for (const Owner& owner : query_.joins.owners.all()) {
    size_t count = 0;
    bool isStale = false;
    forEachParent(owner, [&](Fid parent) { ++count, isStale |= map_.isGone(parent); });
    if (!readsNames || (count == owner.links && !isStale)) continue;
    query_.names.seekAll({query_.system.targets()[owner.target].get(), owner.inode}, owner.fid);
    awaitsNames = true;
  }
  if (awaitsNames) outbox_.start(Box::kHoldings, 0, Item::kAwaitsNames, query_.joins.peers.self);
}

void Export::sendDirectory(Fid fid) {
  writeWithAncestors(map_, marksOf(query_), fid, isSent_,
                     [this](Item item) { return outbox_.start(Box::kFacts, 0, item); });
}

void Export::sendName(uint32_t share, Fid file, const Link& link) {
  writeName({file, link}, outbox_.start(Box::kNeeds, share, Item::kName, share));
  sendDirectory(link.parent);
}

void Export::sendOwner(const Owner& owner, uint32_t share) {
  WireWriter out = outbox_.start(Box::kScan, share, Item::kOwner);
  out.put(owner.fid);
  out.putText(owner.linkXattr);
  out.putText(owner.fileXattrs);
  out.put(owner.links);
  out.put(owner.encryptsNames);
  if ((maskOf(query_.session) & (attr::kName | attr::kPath)) == 0) return;
  forEachParent(owner, [&](Fid parent) {
    outbox_.start(Box::kNeeds, share, Item::kNeededDirectory, share).put(parent);
    sendDirectory(parent);
  });
  for (const FoundName& name : query_.names.soughtOn(*query_.system.targets()[owner.target]).of(owner.inode))
    sendName(share, owner.fid, name.link);
}

// Only the router has whole paths, to tell which of these are on the way to an operand of -under.
void Export::sendEnclosures() {
  const Places* const places = query_.enclosures->places();
  const DirectoryMarks& marks = query_.enclosures->marks();
  for (DirectoryId id = 0; id < map_.idCount(); ++id) {
    if (marks.isMarkedShard(id) || (places != nullptr && places->mayBeOnTheWay(id)))
      sendDirectory(map_.fidOf(id));
  }
  if (places != nullptr) places->writeEntries([this] { return outbox_.start(Box::kFacts, 0, Item::kEntry); });
}

void Export::send() {
  isSent_.assign(map_.idCount(), false);
  for (const Fid fid : directories_) sendDirectory(fid);
  for (const auto& [fid, share] : owners_) {
    if (const Owner* const owner = query_.joins.owners.find(fid)) sendOwner(*owner, share);
  }
  RemoteNames& remote = query_.names.remote();
  remote.found.seal();
  std::vector<uint32_t> askers;
  for (const RemoteName& name : remote.found.all()) {
    remote.askers.find(name.file, askers);
    for (const uint32_t share : askers) sendName(share, name.file, name.link);
  }
  if (query_.enclosures != nullptr) sendEnclosures();
}

void receiveKnown(const QueryContext& query) {
  Enclosures* const enclosures = query.enclosures;
  Places* const places = enclosures == nullptr ? nullptr : enclosures->places();
  Joins& joins = query.joins;
  readMail(query.session.control, [&](Item item, uint32_t, WireReader& in) {
    switch (item) {
      case Item::kDirectory: return readDirectory(query.names.map(), in), true;
      case Item::kOwner: return receiveOwner(joins.owners, in), true;
      case Item::kShard: return joins.shards.add(in.get<Shard>()), true;
      case Item::kEntry: return places != nullptr && (places->readEntry(in), true);
      case Item::kLostObject: return joins.lostObjects.insert(in.get<Fid>()), true;
      case Item::kObject: {
        const OstObject object = readObject(in);
        return joins.objects.add({&object, 1}), true;
      }
      case Item::kMarks: {
        in.get<Fid>();
        WireReader packed(in.getText());
        return enclosures != nullptr && (enclosures->marks().read(packed), true);
      }
      default: return receiveCorrection(query.names, item, in);
    }
  });
  query.names.remote().received.seal();
}

}  // namespace inoq
