// The order of the passes over one MDT.
#include "verify/mdt.h"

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
      needingPaths(device.super().inodeCount),
      directories(shared.engine, device) {}

void readMdt(Reading& reading, const Target& target) {
  Mdt mdt(reading, target);
  Allowance& allowance = reading.engine.memory().tables();
  if (reading.gathers()) mdt.fids.emplace(mdt.volume(), allowance);
  openIndex(mdt);
  readInodes(mdt, [&] {
    const bool lacksFids = !mdt.lackingLma.empty();
    if (lacksFids && !mdt.fids) mdt.fids.emplace(mdt.volume(), allowance);
    if (mdt.indexFiles && (mdt.scope.scrub || lacksFids)) readIndex(mdt);
  });
  if (mdt.hasLostInodes || !mdt.backing.isWhole) mdt.tellLoss(LossFact::kMdtInodes);
  if (mdt.scope.names || reading.gathers()) readEntries(mdt);
  if (mdt.scope.layout && reading.gathers()) readQueues(mdt);
}

}  // namespace inoq::verify
