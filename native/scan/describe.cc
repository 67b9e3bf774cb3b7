#include "base/json.h"
#include "ext4/features.h"
#include "lustre/identity.h"
#include "lustre/roster.h"
#include "scan/scan.h"

namespace inoq {
namespace {

std::string uuidText(const std::array<uint8_t, 16>& uuid) {
  std::string text;
  for (size_t i = 0; i < uuid.size(); ++i) {
    if (i == 4 || i == 6 || i == 8 || i == 10) text += '-';
    for (const int shift : {4, 0}) text += "0123456789abcdef"[uuid[i] >> shift & 0xf];
  }
  return text;
}

void writeRoster(const lustre::Roster& roster, JsonWriter& json) {
  constexpr std::array kEvidence{"trace", "deactivated", "configured", "removed", "registered"};
  json.open('{');
  for (const auto& [key, targets] : {std::pair("mdt", &roster.mdts), std::pair("ost", &roster.osts)}) {
    json.key(key).open('{');
    for (const auto& [index, evidence] : *targets)
      json.key(cat(index)).string(kEvidence[static_cast<size_t>(evidence)]);
    json.close('}');
  }
  json.key("isComplete").boolean(roster.isComplete);
  json.key("isFromMgs").boolean(roster.isFromMgs);
  json.key("sequences").open('[');
  for (const lustre::SequenceRange& range : roster.sequences) {
    json.open('{');
    json.key("first").string(cat(range.first));
    json.key("end").string(cat(range.end));
    json.key("role").string(range.role == lustre::Role::kMdt ? "mdt" : "ost");
    json.key("index").number(range.index);
    json.close('}');
  }
  json.close(']');
  json.close('}');
}

}  // namespace

std::string describeDevice(const std::string& path) {
  Control control;
  IoGate gate({}, control);
  ext4::Volume volume(path, gate);
  const lustre::Identity identity = lustre::identify(volume);
  volume.useCache(CacheUse::kLeaveNoTrace);
  const ext4::Superblock& super = volume.super();

  constexpr std::array kRoles{"ext", "mdt", "ost", "mgs"};
  Buffer out;
  JsonWriter json(out);
  json.open('{');
  json.key("role").string(kRoles[static_cast<size_t>(identity.role)]);
  if (identity.isLustre()) {
    json.key("fsname").string(identity.fsname);
    json.key("index").number(identity.index);
    json.key("name").string(identity.name());
    writeRoster(lustre::readRoster(volume, identity), json.key("roster"));
  } else if (identity.role == lustre::Role::kMgs) {
    json.key("rosters").open('{');
    for (const std::string& fsname : lustre::fileSystemsOnMgs(volume))
      writeRoster(lustre::readRoster(volume, {identity.role, fsname, 0, true}), json.key(fsname));
    json.close('}');
  }
  json.key("label").string(super.label);
  json.key("uuid").string(uuidText(super.uuid));
  json.key("features").open('[');
  for (const std::string& name : ext4::featureNames(super)) json.string(name);
  json.close(']');
  json.key("state").string(
      cat((super.state & 1) != 0 ? "clean" : "not clean", (super.state & 2) != 0 ? " with errors" : ""));
  json.key("needsRecovery").boolean(super.hasIncompat(ext4::incompat::kNeedsRecovery));
  json.key("blockSize").number(super.blockSize);
  json.key("inodeSize").number(super.inodeSize);
  json.key("blocks").string(cat(super.blockCount));
  json.key("freeBlocks").string(cat(super.freeBlocks));
  json.key("inodes").number(super.inodeCount);
  json.key("freeInodes").number(super.freeInodes);
  json.key("groups").number(super.groupCount);
  json.key("blocksPerGroup").number(super.blocksPerGroup);
  json.key("inodesPerGroup").number(super.inodesPerGroup);
  json.key("lastMounted").string(super.lastMounted);
  json.key("warnings").open('[');
  for (const Chunk& message : control.channel().take()) json.string(message.data);
  json.close(']');
  json.close('}');
  return std::string(out.view());
}

}  // namespace inoq
