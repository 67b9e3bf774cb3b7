#include "plan/fields.h"

#include <algorithm>

#include "plan/through_mount.h"

namespace inoq {
namespace {

using lustre::Component;
using lustre::Layout;
using lustre::Lmv;
using Number = Fact<uint64_t>;

bool hasManyValues(Field field) {
  return field == Field::kDepth || field == Field::kOst || field == Field::kPattern ||
         field == Field::kExtensionSize || field == Field::kTargetType;
}

Number layoutNumber(Field field, Record& record) {
  const auto& layout = record.layout();
  if (!layout.known) return Number::missing(layout.unknown);
  const bool isForeign = layout->kind() == Layout::Kind::kForeign;
  const Component* const last = layout->lastInstantiated();
  switch (field) {
    case Field::kLayoutKind: return Number::of(static_cast<uint64_t>(layout->kind()));
    case Field::kStripeCount: return Number::of(last != nullptr ? last->stripeCount : 0);
    case Field::kStripeSize:
      return isForeign ? Number::absent() : Number::of(last != nullptr ? last->stripeSize : 0);
    case Field::kMirrorCount: return Number::of(layout->mirrorCount());
    case Field::kComponentCount: return Number::of(isForeign ? 0 : layout->components().size());
    default: return layout->mirrorCount() == 0 ? Number::absent() : Number::of(layout->mirrorState());
  }
}

Number stripingNumber(Field field, Record& record) {
  if (!record.inode().isDirectory()) return Number::absent();
  const auto& lmv = record.lmv();
  return Number::unless(lmv.unknown, !lmv.known                  ? 0
                                     : field == Field::kMdtCount ? lmv->stripeCount
                                                                 : lmv->hash);
}

Number foreignType(Record& record) {
  const auto& lmv = record.lmv();
  if (lmv.known && lmv->kind == Lmv::Kind::kForeign) return Number::of(lmv->foreignType);
  const auto& layout = record.layout();
  if (layout->kind() == Layout::Kind::kForeign)
    return Number::of(layout->components()[0].foreignType.value_or(0));
  return Number::missing(lmv.unknown | layout.unknown);
}

// Of a released file, and of one whose data is all on the MDT, a client never sees the lazy size.
Number lazySpace(Field field, Record& record) {
  const bool isSize = field == Field::kLazySize;
  if (record.origin().isMdt() && record.inode().isRegular()) {
    const auto& som = record.som();
    if (som.known && som->state() != 0 && !record.layout()->isReleased() && !record.layout()->isOnMdtOnly())
      return Number::of(isSize ? som->size : som->blocks);
  }
  return isSize ? record.size() : record.blocks();
}

Fact<Time> timeUntilUsed(const Fact<Status>& status) {
  if (!status.known) return Fact<Time>::missing(status.unknown);
  const Int128 nanos = status->atime.totalNanos() - status->ctime.totalNanos();
  if (nanos < 0) return Fact<Time>::absent();
  return Fact<Time>::of({static_cast<int64_t>(nanos / Time::kNanosPerSecond),
                         static_cast<int64_t>(nanos % Time::kNanosPerSecond)});
}

template <class Item>
Cause forEachKnown(std::span<const Item> items, std::string_view Item::*text,
                   FunctionRef<bool(std::string_view)> visit) {
  Cause unknown = 0;
  for (const Item& item : items) {
    unknown |= item.unknown;
    if (item.unknown == 0 && !visit(item.*text)) break;
  }
  return unknown;
}

Number clientInodeNumber(Record& record) {
  if (!record.origin().isLustre()) return Number::of(record.inode().number());
  const auto fid = record.fileFid();
  return {fid->clientInodeNumber(), fid.known, fid.unknown};
}

// As -xtype has it: a link that leads nowhere is a link, and so is one that -H has followed.
Cause forEachTargetType(Record& record, FunctionRef<bool(uint64_t)> visit) {
  constexpr uint64_t kLink = S_IFLNK >> 12;
  if (record.isStart() && record.start()->isFollowed) return visit(kLink), 0;
  if (!record.inode().isSymlink()) return visit(record.inode().mode() >> 12), 0;
  Cause unknown = 0;
  for (const Path& path : record.paths()) {
    int error = 0;
    const Number type = followedType(record, path, error);
    unknown |= type.unknown;
    if (type.unknown == 0 && !visit(type.known ? type.value : kLink)) break;
  }
  return unknown;
}

bool visitComponent(Field field, const Component& component, FunctionRef<bool(uint64_t)> visit) {
  if (field == Field::kPattern) return visit(component.pattern);
  return (component.flags & Component::kExtension) == 0 || visit(uint64_t{component.stripeSize} * 1024);
}

}  // namespace

Fact<Time> timeOf(Field field, Record& record) {
  if (field == Field::kCrtime) return record.crtime();
  const Fact<Status>& status = record.status();
  if (field == Field::kUsed) return timeUntilUsed(status);
  const Time& time = field == Field::kAtime   ? status->atime
                     : field == Field::kMtime ? status->mtime
                                              : status->ctime;
  return {time, status.known, status.unknown};
}

Number numberOf(Field field, Record& record) {
  if (const auto own = ownNumber(field, record.inode())) return Number::of(*own);
  switch (field) {
    case Field::kNlink:
      if ((record.status().unknown & cause::kFromObjects) != 0) return Number::of(record.inode().linkCount());
      return Number::unless(record.status().unknown, record.status()->links);
    case Field::kClientIno: return clientInodeNumber(record);
    case Field::kFlags: return record.flags();
    case Field::kEntries: return record.entryCount();
    case Field::kSize: return record.size();
    case Field::kBlocks: return record.blocks();
    case Field::kLazySize:
    case Field::kLazyBlocks: return lazySpace(field, record);
    case Field::kLayoutKind:
    case Field::kStripeCount:
    case Field::kStripeSize:
    case Field::kMirrorCount:
    case Field::kComponentCount:
    case Field::kMirrorState: return layoutNumber(field, record);
    case Field::kForeignType: return foreignType(record);
    case Field::kMdtIndex:
      return record.origin().isMdt() ? Number::of(record.origin().identity.index) : Number::absent();
    case Field::kMdtCount:
    case Field::kMdtHash: return stripingNumber(field, record);
    case Field::kSomState:
      return Number::unless(record.som().unknown, record.som().known ? record.som()->state() : 0);
    case Field::kHsmFlags:
      return Number::unless(record.hsm().unknown, record.hsm().known ? record.hsm()->flags : 0);
    default: break;
  }
  Number first;
  if (!hasManyValues(field)) return first;
  const Cause unknown =
      forEachNumber(field, record, [&](uint64_t value) { return first = Number::of(value), false; });
  return first.known ? first : Number::missing(unknown);
}

Cause forEachNumber(Field field, Record& record, FunctionRef<bool(uint64_t)> visit) {
  if (!hasManyValues(field)) {
    const Number number = numberOf(field, record);
    if (number.known) visit(number.value);
    return number.unknown;
  }
  if (field == Field::kDepth) {
    Cause unknown = 0;
    for (const Path& path : record.paths()) {
      unknown |= path.unknown;
      if (path.unknown == 0 && !visit(path.leastDepth())) break;
    }
    return unknown;
  }
  if (field == Field::kTargetType) return forEachTargetType(record, visit);
  if (field == Field::kOst) return forEachOst(record, visit);
  const auto& layout = record.layout();
  for (const Component& component : layout->components()) {
    if (!visitComponent(field, component, visit)) break;
  }
  return layout.unknown;
}

Cause forEachText(Field field, Record& record, FunctionRef<bool(std::string_view)> visit) {
  switch (field) {
    case Field::kName:
      if (record.isStart()) return visit(record.start()->name()), 0;
      return forEachKnown(record.links(), &Link::name, visit);
    case Field::kFsType: return visit(fsTypeOf(record)), 0;
    case Field::kPath: return forEachKnown(record.paths(), &Path::text, visit);
    case Field::kSymlinkTarget: {
      const auto& target = record.symlinkTarget();
      if (target.known) visit(target.value);
      return target.unknown;
    }
    case Field::kPool:
    case Field::kInstantiatedPool: {
      const auto& layout = record.layout();
      if (layout.known && layout->components().empty()) visit({});
      for (const Component& component : layout->components()) {
        const bool counts = field == Field::kPool || (component.isInstantiated() && !component.foreignType);
        if (counts && !visit(component.pool)) break;
      }
      return layout.unknown;
    }
    case Field::kXattrName:
      return record.forEachXattr(
          [&](std::string_view name, FunctionRef<std::string_view()>) { return visit(name); });
    default: return 0;
  }
}

}  // namespace inoq
