#include "query/exchange.h"

#include "base/wire.h"

namespace inoq {
namespace {

using lustre::Fid;

enum class Item : uint8_t { kWantedDirectory, kWantedOwner, kDirectory, kShard, kOwner, kMarks, kEntry };

// Packs whole items into chunks.
class Sender {
 public:
  explicit Sender(Channel& channel) : channel_(channel) {}

  WireWriter start(Item item) {
    constexpr size_t kChunkSize = size_t{60} * 1024;
    if (chunk_.size() >= kChunkSize) flush();
    WireWriter out(chunk_);
    out.put(item);
    return out;
  }
  void flush() {
    if (!chunk_.empty()) channel_.send(Stream::kDirectories, 0, chunk_);
    chunk_.clear();
  }

 private:
  Channel& channel_;
  std::string chunk_;
};

// `take` returns false for an item that does not belong there.
void receive(const std::vector<std::string>& chunks, FunctionRef<bool(Item, WireReader&)> take) {
  try {
    for (const std::string& chunk : chunks) {
      for (WireReader in(chunk); !in.atEnd();) {
        if (!take(in.get<Item>(), in)) throw Damage("an item is out of place");
      }
    }
  } catch (const Damage& damage) {
    throw Failure("internal", cat("a message from another server is damaged: ", damage.what()));
  }
}

// The flags that mean something on another server.
constexpr uint8_t kSharedFlags =
    Directory::kRoot | Directory::kShard | Directory::kHidden | Directory::kEncryptsNames;

void receiveDirectory(DirectoryMap& map, WireReader& in) {
  Directory directory{.fid = in.get<Fid>(), .parent = in.get<Fid>(), .name = {}};
  directory.flags = (in.get<uint8_t>() & kSharedFlags) | Directory::kImported;
  directory.name = in.getText();
  map.add({&directory, 1}, 0);
}

// Every server checks the operands of -under, and merges the markers of striped directories, by itself.
void sendEnclosures(const QueryContext& query, Sender& sender, const std::vector<bool>& isSent,
                    FunctionRef<void(Fid)> sendWithAncestors) {
  const DirectoryMap& map = query.names.map();
  const DirectoryMarks& marks = query.enclosures->marks();
  if (const Places* const places = query.enclosures->places()) {
    for (DirectoryId id = 0; id < map.idCount(); ++id) {
      if (places->mayBeOnTheWay(id)) sendWithAncestors(map.fidOf(id));
    }
    places->writeEntries([&] { return sender.start(Item::kEntry); });
  }
  for (DirectoryId id = 0; id < map.idCount() && query.enclosures->hasMarks(); ++id) {
    if (!isSent[id] && !marks.isMarkedShard(id)) continue;
    WireWriter out = sender.start(Item::kMarks);
    marks.write(id, out);
  }
}

void receiveOwner(OwnerIndex& owners, WireReader& in) {
  Owner owner{.fid = in.get<Fid>(), .linkXattr = in.getText(), .fileXattrs = in.getText()};
  owner.links = in.get<uint16_t>();
  owner.encryptsNames = in.get<uint8_t>() != 0;
  owners.found(owner);
}

}  // namespace

void sendWanted(const QueryContext& query, const ParentSet& parents) {
  Sender sender(query.session.control.channel());
  for (const Fid parent : parents.fids) {
    if (query.names.map().find(parent) == kNoDirectory) sender.start(Item::kWantedDirectory).put(parent);
  }
  for (const Owner& owner : query.joins.owners.all()) {
    if (owner.links == 0) sender.start(Item::kWantedOwner).put(owner.fid);
  }
  sender.flush();
}

std::vector<Fid> receiveWanted(const QueryContext& query, const std::vector<std::string>& chunks) {
  std::vector<Fid> directories;
  receive(chunks, [&](Item item, WireReader& in) {
    item == Item::kWantedOwner ? query.joins.owners.want(in.get<Fid>())
                               : directories.push_back(in.get<Fid>());
    return item == Item::kWantedOwner || item == Item::kWantedDirectory;
  });
  return directories;
}

void sendKnown(const QueryContext& query, const std::vector<Fid>& directories) {
  Sender sender(query.session.control.channel());
  const DirectoryMap& map = query.names.map();
  std::vector<bool> isSent(map.idCount());
  const auto sendWithAncestors = [&](Fid fid) {
    for (DirectoryId at = map.find(fid); at != kNoDirectory && !isSent[at]; at = map.parentOf(at)) {
      const DirectoryMap::Entry entry = map.entryOf(at);
      if (!entry.is(Directory::kPresent)) break;
      isSent[at] = true;
      WireWriter out = sender.start(Item::kDirectory);
      out.put(map.fidOf(at));
      out.put(map.parentOf(at) == kNoDirectory ? Fid() : map.fidOf(map.parentOf(at)));
      out.put(static_cast<uint8_t>(entry.flags() & kSharedFlags));
      out.putText(map.nameOf(entry));
    }
  };
  for (const Fid fid : directories) sendWithAncestors(fid);
  for (const Owner& owner : query.joins.owners.all()) {
    if (owner.links == 0) continue;
    WireWriter out = sender.start(Item::kOwner);
    out.put(owner.fid);
    out.putText(owner.linkXattr);
    out.putText(owner.fileXattrs);
    out.put(owner.links);
    out.put(owner.encryptsNames);
    if (owner.linkXattr.empty()) continue;
    lustre::LinkList(Bytes(owner.linkXattr)).forEach([&](Fid parent, std::string_view) {
      sendWithAncestors(parent);
    });
  }
  if (query.enclosures != nullptr) sendEnclosures(query, sender, isSent, sendWithAncestors);
  for (const Shard& shard : query.joins.shards.all()) {
    if (map.find(shard.master) == kNoDirectory) sender.start(Item::kShard).put(shard);
  }
  sender.flush();
}

void receiveKnown(const QueryContext& query, const std::vector<std::string>& chunks) {
  Enclosures* const enclosures = query.enclosures;
  Places* const places = enclosures == nullptr ? nullptr : enclosures->places();
  receive(chunks, [&](Item item, WireReader& in) {
    switch (item) {
      case Item::kDirectory: return receiveDirectory(query.names.map(), in), true;
      case Item::kOwner: return receiveOwner(query.joins.owners, in), true;
      case Item::kShard: return query.joins.shards.add(in.get<Shard>()), true;
      case Item::kMarks: return enclosures != nullptr && (enclosures->marks().read(in), true);
      case Item::kEntry: return places != nullptr && (places->readEntry(in), true);
      default: return false;
    }
  });
}

}  // namespace inoq
