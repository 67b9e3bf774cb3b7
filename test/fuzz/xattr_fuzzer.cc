// Decodes and prints one Lustre xattr. The first byte chooses its name and the type of its file.
#include <array>

#include "base/vocabulary.h"
#include "base/wire.h"
#include "host.h"
#include "record/snapshot.h"

using namespace inoq;
using namespace inoq::fuzz;

namespace {

constexpr std::array kNames{"lma", "link", "lov", "lmv", "som", "hsm", "fid", "dmv"};

void decodeLinks(Bytes value) {
  const lustre::LinkList links(value);
  size_t count = 0;
  try {
    links.forEach([&](lustre::Fid, std::string_view name) { count += name.empty() ? 0 : 1; });
  } catch (const Damage&) {
    count = SIZE_MAX;
  }
  require(count == links.count(), "a link list that is accepted holds the names that it counts");
}

void decodeLayout(Bytes value, bool isTemplate) {
  lustre::Layout layout;
  layout.decode(value, isTemplate);
  size_t objects = 0;
  for (const lustre::Component& component : layout.components()) objects += component.objectCount();
  require(objects * lustre::Component::kSlotSize <= value.size(), "a layout has room for its objects");
}

// A file that has this xattr alone, as it would travel between hosts.
std::string fileWith(std::string_view name, Bytes value, bool isDirectory) {
  static const Mount kNoMount;
  Snapshot file;
  file.facts.origin = {
      {name == "fid" ? lustre::Role::kOst : lustre::Role::kMdt, "fs"}, "fs", "lustre", &kNoMount};
  file.facts.inode[1] = (isDirectory ? S_IFDIR : S_IFREG) >> 8;
  file.facts.xattrs.push_back({.suffix = name, .stored = value, .index = ext4::xattr_index::kTrusted});
  file.facts.hasAllXattrs = true;
  file.facts.links.push_back({lustre::kRootFid, "file"});
  file.facts.paths.push_back({"file", 0, {}});
  Record record;
  file.open(record);
  std::string snapshot;
  captureSnapshot(record, UINT32_MAX, {}, snapshot);
  std::string records;
  WireWriter(records).putText(snapshot);
  return records;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  const std::string_view name = kNames[data[0] % kNames.size()];
  const bool isDirectory = (data[0] & 8) != 0;
  const Bytes value(data + 1, size - 1);
  try {
    if (name == "link") decodeLinks(value);
    if (name == "lov") decodeLayout(value, isDirectory);
  } catch (const Damage&) {
    // The printers below must cope with it too.
  }
  Request request = requestFor(programs()[(data[0] >> 4) % programs().size()], 0);
  request.mode = Mode::kReplay;
  request.devices.emplace_back();
  const Outcome outcome = scan(request, fileWith(name, value, isDirectory));
  require(!outcome.says(R"("ending":"failed")"), "a damaged xattr does not end a scan", outcome);
  return 0;
}
