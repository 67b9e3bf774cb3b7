#include "query/mailed_items.h"

#include <string>

namespace inoq {
namespace {

// The flags that mean something on another server.
constexpr uint8_t kSharedFlags =
    Directory::kRoot | Directory::kShard | Directory::kHidden | Directory::kEncryptsNames;

lustre::Fid parentFidOf(const DirectoryMap& map, DirectoryId directory) {
  return map.parentOf(directory) == kNoDirectory ? lustre::Fid() : map.fidOf(map.parentOf(directory));
}

}  // namespace

void writeWithAncestors(const DirectoryMap& map, const DirectoryMarks* marks, lustre::Fid fid,
                        std::vector<bool>& isSent, FunctionRef<WireWriter(Item)> start) {
  while (fid.isSet()) {
    const DirectoryId id = map.find(fid);
    if (id == kNoDirectory && map.isGone(fid)) start(Item::kGone).put(fid);
    if (id == kNoDirectory || isSent[id]) return;
    isSent[id] = true;
    const DirectoryMap::Entry entry = map.entryOf(id);
    WireWriter out = start(Item::kDirectory);
    out.put(fid);
    out.put(fid = parentFidOf(map, id));
    out.put(static_cast<uint8_t>(entry.flags() & kSharedFlags));
    out.putText(map.nameOf(entry));
    if (marks != nullptr) writeMarks(map, *marks, id, start(Item::kMarks));
  }
}

void writeMarks(const DirectoryMap& map, const DirectoryMarks& marks, DirectoryId directory, WireWriter out) {
  std::string packed;
  WireWriter inner(packed);
  marks.write(directory, inner);
  out.put(marks.isMarkedShard(directory) ? parentFidOf(map, directory) : lustre::Fid());
  out.putText(packed);
}

void writeName(const RemoteName& name, WireWriter out) {
  out.put(name.file);
  out.put(name.link.parent);
  out.putText(name.link.name);
  out.put(static_cast<uint8_t>(name.link.unknown != 0));
}

void readDirectory(DirectoryMap& map, WireReader& in) {
  Directory directory{.fid = in.get<lustre::Fid>(), .parent = in.get<lustre::Fid>(), .name = {}};
  directory.flags = (in.get<uint8_t>() & kSharedFlags) | Directory::kImported;
  directory.name = in.getText();
  map.add({&directory, 1}, 0);
}

RemoteName readName(WireReader& in) {
  return {in.get<lustre::Fid>(),
          {in.get<lustre::Fid>(), in.getText(), in.get<uint8_t>() != 0 ? cause::kEncrypted : Cause{0}}};
}

}  // namespace inoq
