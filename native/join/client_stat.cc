#include "join/client_stat.h"

#include <algorithm>

namespace inoq {
namespace {

using lustre::Component;
using lustre::Som;
using Number = Fact<uint64_t>;

// A client asks such a component for blocks and times; parity has no say in the size.
bool isCurrent(const Component& component) {
  return component.isInstantiated() && (component.flags & Component::kStale) == 0;
}

bool isParity(const Component& component) { return (component.flags & Component::kParity) != 0; }

// The MDT then answers alone, and a client asks no OST for the size or the times.
bool hasStrictSize(Record& record) { return record.som().known && record.som()->state() == Som::kStrict; }

// Where the file ends at the least, given the size of one of its objects.
uint64_t endOfData(const Component& component, size_t stripe, uint64_t objectSize) {
  if (objectSize == 0 || component.stripeSize == 0) return objectSize;
  const uint64_t last = objectSize - 1;
  return (last / component.stripeSize * component.stripeCount + stripe) * component.stripeSize +
         last % component.stripeSize + 1;
}

struct Usage {
  uint64_t size = 0;
  uint64_t blocks = 0;
  Cause doubt = 0;  // an object has not been heard of
};

// Returns whether all of the component's objects are there.
bool addComponent(const Joins& joins, const Component& component, Usage& usage) {
  bool complete = !component.foreignType;
  for (size_t stripe = 0; stripe < component.objectCount(); ++stripe) {
    const std::optional<OstObject> object = joins.objects.find(component.object(stripe).fid);
    complete &= object.has_value();
    if (!object) {
      usage.doubt |= joins.doubtAbout(component.object(stripe).fid);
      continue;
    }
    if (!isParity(component)) usage.size = std::max(usage.size, endOfData(component, stripe, object->size));
    usage.blocks += object->blocks;
  }
  return complete;
}

// One mirror that is whole and in sync gives the size. As on a client, the blocks are those of all current
// mirrors.
std::optional<Space> spaceFromObjects(const Joins& joins, const lustre::Layout& layout, Usage onMdt) {
  Usage usage;
  bool hasAll = true;
  bool hasCurrent = false;
  bool hasWholeMirror = false;
  const auto components = layout.components();
  for (size_t first = 0, next = 0; first < components.size(); first = next) {
    bool isWhole = true;
    for (; next < components.size() && components[next].mirror() == components[first].mirror(); ++next) {
      const Component& component = components[next];
      isWhole &= (component.flags & (Component::kStale | Component::kParity)) == 0;
      if (!isCurrent(component)) continue;
      hasCurrent |= !isParity(component);
      if (component.isOnMdt())
        usage = {std::max(usage.size, std::min(onMdt.size, component.end)), usage.blocks + onMdt.blocks,
                 usage.doubt};
      if (!addComponent(joins, component, usage)) isWhole = hasAll = false;
    }
    hasWholeMirror |= isWhole;
  }
  if (!hasWholeMirror && !(hasAll && hasCurrent) && usage.doubt == 0) return std::nullopt;
  return Space{Number::unless(hasWholeMirror ? 0 : usage.doubt, usage.size),
               Number::unless(usage.doubt, usage.blocks)};
}

// Only data on the MDT, or a release, overrules a lazy size, and either gives the inode a size unless the
// file is empty. That rare case is not worth a read of every xattr block.
bool mayHaveEmptiedDataOnMdt(Record& record) {
  ext4::XattrSet& xattrs = record.xattrs();
  return xattrs.hasInBody(ext4::Trusted::kLov) ? !lustre::Layout::isPlain(*xattrs.find(ext4::Trusted::kLov))
                                               : xattrs.isComplete();
}

Space knownSpace(Usage usage) { return {Number::of(usage.size), Number::of(usage.blocks)}; }

[[gnu::noinline]] Space spaceByLayout(const Joins& joins, Record& record, Usage own) {
  const auto& som = record.som();
  const uint16_t state = som.known ? som->state() : 0;
  const auto& layout = record.layout();
  if (layout->isReleased()) {
    // One block, or tar would take the file for a hole.
    const uint64_t size = state == Som::kStrict ? som->size : own.size;
    return knownSpace({size, size != 0 ? 1U : 0U});
  }
  // The MDT does not keep the size-on-MDT of such a file up to date.
  if (layout->isOnMdtOnly()) return knownSpace(own);
  if (state == Som::kStrict) return knownSpace({som->size, som->blocks});
  if (layout.known && layout->kind() == lustre::Layout::Kind::kNone && state != Som::kLazy) {
    // A user's file has no data yet, and its xattrs do not count. Lustre's own files have their data here.
    return knownSpace({own.size, record.selfFid()->isNormal() ? 0 : own.blocks});
  }
  if (layout.known && joins.hasObjects()) {
    if (const auto space = spaceFromObjects(joins, layout.value, own)) return *space;
  }
  if (state == Som::kLazy) return knownSpace({som->size, som->blocks});
  const Cause damage = som.unknown | layout.unknown;
  const Number missing = Number::missing(damage != 0 ? damage : cause::kSize);
  return {missing, missing};
}

Usage ownUsage(const ext4::Superblock& super, const Record& record) {
  return {record.inode().size(super), record.inode().blocks(super)};
}

Space fileSpace(const Joins& joins, const ext4::Superblock& super, Record& record) {
  const auto& som = record.som();
  if (som.known && som->state() == Som::kLazy && record.inode().size(super) == 0 && !joins.hasObjects() &&
      !mayHaveEmptiedDataOnMdt(record))
    return knownSpace({som->size, som->blocks});
  return spaceByLayout(joins, record, ownUsage(super, record));
}

void keepLater(Status& status, const Seconds& times) {
  status.atime.seconds = std::max(status.atime.seconds, times[0]);
  status.mtime.seconds = std::max(status.mtime.seconds, times[1]);
  status.ctime.seconds = std::max(status.ctime.seconds, times[2]);
}

Status statusOfShards(std::span<const Shard> shards) {
  constexpr Time kEarliest{INT64_MIN, 0};
  Status status{2, kEarliest, kEarliest, kEarliest};
  bool uncounted = false;  // A directory with too many subdirectories to count has one link.
  for (const Shard& shard : shards) {
    keepLater(status, shard.times);
    uncounted |= shard.links < 2;
    status.links += shard.links - 2;
  }
  if (uncounted) status.links = 1;
  return status;
}

}  // namespace

Status ownStatus(const Record& record) {
  const ext4::Inode& inode = record.inode();
  Status status{inode.linkCount(), inode.atime(), inode.mtime(), inode.ctime()};
  if (record.origin().isLustre()) status.atime.nanos = status.mtime.nanos = status.ctime.nanos = 0;
  return status;
}

Fact<std::span<const Shard>> shardsOf(const Joins& joins, Record& record) {
  using Shards = Fact<std::span<const Shard>>;
  if (!record.origin().isMdt() || !record.inode().isDirectory()) return Shards::absent();
  const auto& lmv = record.lmv();
  if (!lmv.known || lmv->kind != lustre::Lmv::Kind::kMaster || lmv->stripeCount == 0)
    return Shards::missing(lmv.unknown);
  if (!joins.system.hasReached(Phase::kSurveyed)) return Shards::missing(cause::kPending);
  const auto shards = joins.shards.of(record.selfFid().value);
  return Shards::unless(shards.size() >= lmv->stripeCount ? 0 : cause::kShards, shards);
}

void forEachObjectInUse(Record& record, FunctionRef<void(const lustre::Object&)> visit) {
  if (!record.origin().isMdt() || !record.inode().isRegular() || hasStrictSize(record)) return;
  for (const Component& component : record.layout()->components()) {
    for (size_t stripe = 0; isCurrent(component) && stripe < component.objectCount(); ++stripe) {
      if (const lustre::Object object = component.object(stripe); object.fid.isSet()) visit(object);
    }
  }
}

Fact<Status> mergedStatus(const Joins& joins, Record& record) {
  if (const auto shards = shardsOf(joins, record); shards.known || shards.unknown != 0) {
    return Fact<Status>::unless(shards.unknown, statusOfShards(shards.value));
  }
  Status status = ownStatus(record);
  if (!joins.hasObjects()) return Fact<Status>::of(status);
  Cause doubt = 0;
  forEachObjectInUse(record, [&](const lustre::Object& named) {
    const std::optional<OstObject> object = joins.objects.find(named.fid);
    object ? keepLater(status, object->times) : static_cast<void>(doubt |= joins.doubtAbout(named.fid));
  });
  return Fact<Status>::unless(doubt, status);
}

Space mergedSpace(const Joins& joins, const ext4::Superblock& super, Record& record) {
  if (record.origin().isMdt() && record.inode().isRegular()) return fileSpace(joins, super, record);
  Usage usage = ownUsage(super, record);
  const auto shards = shardsOf(joins, record);
  if (shards.known) {
    usage = {};
    for (const Shard& shard : shards.value) usage = {usage.size + shard.size, usage.blocks + shard.blocks};
  }
  return {Number::unless(shards.unknown, usage.size), Number::unless(shards.unknown, usage.blocks)};
}

}  // namespace inoq
