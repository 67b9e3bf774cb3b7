// The rules for striped directories: a master and its shards agree, and each name is in the shard of its
// hash.
#include "verify/dossier.h"
#include "verify/hashes.h"

namespace inoq::verify {
namespace {

using lustre::ShardName;
using lustre::Striping;

// The directory's hash cannot be relied on.
uint64_t stripingCause(Fid directory) { return hashOf(directory.seq, directory.oid) | 1; }

// Empty if nothing is wrong.
std::string faultOfShard(Fid fid, const Told<NameFact>& name, const InodeFact* shard) {
  const Striping& master = name.holderStriping;
  const std::optional<ShardName> parts = ShardName::parse(name.tail);
  // The master's own dossier finds a name that is none of a shard.
  if (!parts) return {};
  const std::string which = cat("shard ", parts->index);
  if (parts->fid != fid && (shard == nullptr || !shard->has(InodeFact::kFidIsGuessed)))
    return cat(which, " is named ", textOf(parts->fid), ", but is ", textOf(fid));
  if (shard == nullptr || shard->has(InodeFact::kNeedsNoName)) return {};
  const Striping& own = shard->striping;
  if (master.isChanging() || own.isChanging()) return {};
  if (!own.isShard()) return cat(which, ", ", textOf(fid), ", has no trusted.lmv of a shard");
  if (own.index != parts->index) return cat(which, ", ", textOf(fid), ", calls itself shard ", own.index);
  if (own.count != master.count)
    return cat(which, " counts ", own.count, " stripes, and the master ", master.count);
  if (own.hashType() != master.hashType())
    return cat(which, " has hash type ", own.hashType(), ", and the master ", master.hashType());
  return {};
}

std::string faultOfMaster(const Dossier& dossier, const Told<InodeFact>& master, bool hasAllEntries) {
  std::set<uint32_t> indices;
  const Striping& striping = master.striping;
  for (const auto& entry : dossier.shardEntries) {
    if (entry.target != master.target || entry.inode != master.inode) continue;
    const std::optional<ShardName> parts = ShardName::parse(entry.tail);
    if (!parts) return cat("the master has an entry that names no shard: ", entry.tail);
    if (!indices.insert(parts->index).second) return cat("two shards have the index ", parts->index);
    if (parts->index >= striping.count && !striping.isChanging())
      return cat("there is a shard ", parts->index, ", but the master counts ", striping.count, " stripes");
  }
  for (uint32_t index = 0; hasAllEntries && !striping.isChanging() && index < striping.count; ++index) {
    if (!indices.contains(index)) return cat("shard ", index, " of ", striping.count, " is missing");
  }
  return {};
}

}  // namespace

void judgeShards(const Dossier& dossier, const Background& background, Findings& findings) {
  const Fid fid = dossier.subject.fid;
  const auto accountOf = [](const InodeFact* inode) {
    return inode != nullptr ? std::optional(Account{inode->uid, inode->gid}) : std::nullopt;
  };
  const auto reportBad = [&](Fid master, uint32_t mdt, const InodeFact* inode, std::string detail) {
    if (detail.empty()) return;
    findings.add({"bad-shard", master, background.mdtName(mdt), background.pathOf({master}), accountOf(inode),
                  std::move(detail), stripingCause(master)});
  };

  for (const auto& inode : dossier.inodes) {
    if (inode.striping.isMaster() && !inode.has(InodeFact::kNeedsNoName))
      reportBad(fid, inode.target, &inode, faultOfMaster(dossier, inode, !background.isDamaged(fid)));
  }
  for (const auto& name : dossier.names) {
    const Told<InodeFact>* const inode = inodeOf(dossier, name);
    const Striping& holder = name.holderStriping;
    if (holder.isMaster()) {
      reportBad(name.holder, inode != nullptr ? inode->target : name.target, inode,
                faultOfShard(fid, name, inode));
      if (holder.isChanging() || holder.hasGivenUpHash()) findings.addCause(stripingCause(fid));
    } else if (inode != nullptr && inode->striping.isShard() && !inode->striping.isChanging()) {
      ShardName::parse(name.tail)
          ? reportBad(name.holder, name.target, inode, "it has shards, but no trusted.lmv of a master")
          : reportBad(fid, inode->target, inode, "it has the trusted.lmv of a shard, but no master");
    }
    if (holder.isShard() && !holder.allows(escapedNameOf(name), holder.index) &&
        !holder.allows(name.tail, holder.index)) {
      findings.add({"misplaced-name",
                    fid,
                    background.mdtName(name.target),
                    background.pathOf(placeOf(name)),
                    accountOf(inode),
                    cat("it is in shard ", holder.index, ", but its name hashes to another"),
                    0,
                    {stripingCause(name.holder),
                     stripingCause(background.steps.stepFrom(name.holder).value_or(PathStepFact()).holder)}});
    }
  }
}

}  // namespace inoq::verify
