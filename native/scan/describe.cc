#include "base/json.h"
#include "ext4/features.h"
#include "lustre/identity.h"
#include "lustre/roster.h"
#include "scan/scan.h"

namespace inoq {
namespace {

void describeRecovery(JsonWriter& json, const ext4::Recovery& recovery) {
  constexpr std::array kStates{"not needed", "mounted", "in use", "replayed", "incomplete"};
  json.key("recovery").open('{');
  json.key("state").string(kStates[static_cast<size_t>(recovery.state)]);
  json.key("transactions").number(recovery.transactions);
  json.key("blocks").number(recovery.blocks);
  json.key("orphans").number(recovery.orphans);
  if (!recovery.journal.empty()) json.key("journal").string(recovery.journal);
  if (!recovery.user.empty()) json.key("user").string(recovery.user);
  json.close('}');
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

std::string describeDevice(const std::string& path, const ext4::RecoveryOptions& options) {
  Control control;
  IoGate gate({}, control);
  ext4::Volume volume(path, gate, options);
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
  json.key("uuid").string(ext4::uuidText(super.uuid));
  json.key("features").open('[');
  for (const std::string& name : ext4::featureNames(super)) json.string(name);
  json.close(']');
  json.key("state").string(cat((super.state & ext4::kStateIsValid) != 0 ? "clean" : "not clean",
                               (super.state & ext4::kStateHasErrors) != 0 ? " with errors" : ""));
  json.key("needsRecovery").boolean(super.hasIncompat(ext4::incompat::kNeedsRecovery));
  if (super.hasCompat(ext4::compat::kHasJournal) && super.journalInode == 0)
    json.key("journalUuid").string(ext4::uuidText(super.journalUuid));
  describeRecovery(json, volume.recovery());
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
