#include "scan/exchange.h"

#include "base/wire.h"

namespace inoq {
namespace {

using lustre::Fid;

enum class Item : uint8_t { kWantedDirectory, kWantedOwner, kDirectory, kShard, kOwner };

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
    if (!chunk_.empty()) channel_.send(Stream::kDirectories, 0, std::exchange(chunk_, {}));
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

void receiveDirectory(FileSystem& system, WireReader& in) {
  Directory directory{.fid = in.get<Fid>(), .parentFid = in.get<Fid>()};
  directory.flags = (in.get<uint8_t>() & ~Directory::kInCycle) | Directory::kImported;
  directory.setName(directory.parentFid, in.getText());
  system.directories.add({&directory, 1});
}

void receiveOwner(FileSystem& system, WireReader& in) {
  Owner owner{.fid = in.get<Fid>(), .linkXattr = in.getText()};
  owner.links = in.get<uint16_t>();
  owner.encryptsNames = in.get<uint8_t>() != 0;
  system.owners.found(owner);
}

}  // namespace

void sendWanted(const FileSystem& system, const ParentSet& parents, Channel& channel) {
  Sender sender(channel);
  for (const Fid parent : parents.fids) {
    if (system.directories.find(parent) == nullptr) sender.start(Item::kWantedDirectory).put(parent);
  }
  for (const Owner& owner : system.owners.all()) {
    if (owner.links == 0) sender.start(Item::kWantedOwner).put(owner.fid);
  }
  sender.flush();
}

std::vector<Fid> receiveWanted(FileSystem& system, const std::vector<std::string>& chunks) {
  std::vector<Fid> directories;
  receive(chunks, [&](Item item, WireReader& in) {
    item == Item::kWantedOwner ? system.owners.want(in.get<Fid>()) : directories.push_back(in.get<Fid>());
    return item == Item::kWantedOwner || item == Item::kWantedDirectory;
  });
  return directories;
}

void sendKnown(const FileSystem& system, const std::vector<Fid>& directories, Channel& channel) {
  Sender sender(channel);
  std::unordered_set<const Directory*> sent;
  const auto sendWithAncestors = [&](Fid fid) {
    for (const Directory* at = system.directories.find(fid); at != nullptr && sent.insert(at).second;
         at = at->parent) {
      WireWriter out = sender.start(Item::kDirectory);
      out.put(at->fid);
      out.put(at->parentFid);
      out.put(at->flags);
      out.putText(at->name());
    }
  };
  for (const Fid fid : directories) sendWithAncestors(fid);
  for (const Owner& owner : system.owners.all()) {
    if (owner.links == 0) continue;
    WireWriter out = sender.start(Item::kOwner);
    out.put(owner.fid);
    out.putText(owner.linkXattr);
    out.put(owner.links);
    out.put(owner.encryptsNames);
    if (owner.linkXattr.empty()) continue;
    lustre::LinkList(Bytes(owner.linkXattr)).forEach([&](Fid parent, std::string_view) {
      sendWithAncestors(parent);
    });
  }
  for (const Shard& shard : system.shards.all()) {
    if (system.directories.find(shard.master) == nullptr) sender.start(Item::kShard).put(shard);
  }
  sender.flush();
}

void receiveKnown(FileSystem& system, const std::vector<std::string>& chunks) {
  receive(chunks, [&](Item item, WireReader& in) {
    switch (item) {
      case Item::kDirectory: return receiveDirectory(system, in), true;
      case Item::kOwner: return receiveOwner(system, in), true;
      case Item::kShard: return system.shards.add(in.get<Shard>()), true;
      default: return false;
    }
  });
}

}  // namespace inoq
