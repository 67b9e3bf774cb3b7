// The order of the passes over one MDT.
#include "verify/mdt.h"

#include "ext4/directory.h"
#include "lustre/striping.h"

namespace inoq::verify {
namespace {

void openIndex(Mdt& mdt) {
  try {
    if (!mdt.indexFiles.emplace(mdt.volume()).exist()) mdt.indexFiles.reset();
  } catch (const Damage& damage) {
    mdt.indexFiles.reset();
    return mdt.volume().reportDamage(ext4::kRootInode, damage);
  }
  if (!mdt.indexFiles && mdt.scope.scrub && !mdt.reading.gathers() && !mdt.backing.rootLacksLma)
    sendGap(mdt.volume().control(), "index", mdt.index, 1);
}

// Without its FID, nothing would connect a remote inode with its name on another MDT.
void findFidsOfRemoteInodes(Mdt& mdt) {
  const auto isUnknown = [&](uint32_t inode) {
    return mdt.lackingLma.contains(inode) && !mdt.backing.internal.contains(inode) &&
           !(*mdt.fids)[inode].isSet();
  };
  bool areAllKnown = true;
  mdt.lackingLma.forEach([&](uint32_t inode) { return areAllKnown = !isUnknown(inode); });
  if (areAllKnown || mdt.backing.remoteParents == 0) return;
  try {
    ReadBuffer buffer;
    const ext4::Inode directory = mdt.volume().readInode(mdt.backing.remoteParents, buffer);
    if (!directory.isDirectory()) return;
    ext4::readDirectory(mdt.volume(), directory, [&](const ext4::DirectoryEntry& entry) {
      const Fid fid = isUnknown(entry.inode) ? lustre::fidOfRemoteName(entry.name) : Fid();
      if (fid.isNormal()) {
        mdt.fids->set(entry.inode, fid);
        mdt.knownByNameOnly.insert(entry.inode);
      }
      return true;
    });
  } catch (const Damage& damage) {
    mdt.volume().reportDamage(mdt.backing.remoteParents, damage);
  }
}

// All sums cancel in a loop of directories. One that passes through several MDTs shows in their crossings.
void lookForLoops(Mdt& mdt) {
  mdt.tree->climb([&](uint32_t inode) { mdt.reading.ledger.first().doubt(mdt.notes[inode].key()); },
                  [&](uint32_t inode, uint32_t top) {
                    if (!mdt.fids || mdt.notes[inode].standing() != InodeNote::kAgent) return;
                    if (const Fid above = (*mdt.fids)[top]; above.isSet())
                      mdt.reading.crossings.add((*mdt.fids)[inode], {above}, {});
                  });
}

// It is read last. An object that was seen on its OST is then in a layout, in the queue, or gone.
void readQueues(const Mdt& mdt) {
  LedgerPage& page = mdt.reading.ledger.first();
  for (const uint32_t ost : mdt.scope.osts) {
    try {
      lustre::forEachQueuedWork(mdt.volume(), ost, [&](Fid fid, lustre::Work work) {
        const ObjectId object{fid, ost};
        if (page.wants(keyOf(object, mdt.scope))) page.tell(object, mdt.index, QueuedFact{work});
      });
    } catch (const Damage& damage) {
      mdt.volume().reportDamage(cat("the log of work for OST ", ost, ": ", damage.what()));
      mdt.tellLoss(LossFact::kQueue, ObjectId{{}, ost});
    }
  }
}

}  // namespace

Mdt::Mdt(Reading& shared, const Target& device)
    : reading(shared),
      scope(shared.scope),
      target(device),
      index(device.origin().identity.index),
      backing(device.volume(), index == 0),
      notes(device.volume(), shared.engine.memory().tables()),
      lackingLma(device.super().inodeCount),
      knownByNameOnly(device.super().inodeCount),
      needingPaths(device.super().inodeCount),
      directories(shared.engine, device) {}

void readMdt(Reading& reading, const Target& target) {
  Mdt mdt(reading, target);
  Allowance& allowance = reading.engine.memory().tables();
  if (mdt.scope.names && !reading.gathers()) mdt.tree.emplace(mdt.volume(), allowance);
  if (reading.gathers() || (mdt.tree && mdt.scope.mdts.size() > 1)) mdt.fids.emplace(mdt.volume(), allowance);
  openIndex(mdt);
  readInodes(mdt, [&] {
    const bool lacksFids = !mdt.lackingLma.empty();
    if (lacksFids && !mdt.fids) mdt.fids.emplace(mdt.volume(), allowance);
    if (mdt.indexFiles && (mdt.scope.scrub || lacksFids)) readIndex(mdt);
    findFidsOfRemoteInodes(mdt);
  });
  if (mdt.hasLostInodes || !mdt.backing.isWhole) mdt.tellLoss(LossFact::kMdtInodes);
  if (mdt.scope.names || reading.gathers()) readEntries(mdt);
  if (mdt.tree) lookForLoops(mdt);
  if (mdt.scope.layout && reading.gathers()) readQueues(mdt);
}

}  // namespace inoq::verify
