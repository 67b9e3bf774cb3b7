#include "lustre/layout.h"

#include <algorithm>

namespace inoq::lustre {
namespace {

constexpr uint32_t kV1 = 0x0bd10bd0, kV3 = 0x0bd30bd0, kSpecific = 0x0bd50bd0, kComposite = 0x0bd60bd0,
                   kForeign = 0x0bd70bd0, kSelfExtending = 0x0bd80bd0;

[[noreturn, gnu::cold]] void throwTooShort() {
  throw Damage("trusted.lov is shorter than its own counts say");
}

inline void require(bool holds) {
  if (!holds) [[unlikely]]
    throwTooShort();
}

// Fills in what a plain or foreign layout says about a component.
[[gnu::always_inline]] inline void decodeSimple(Bytes value, bool isTemplate, Component& component) {
  require(value.size() >= 16);
  const uint32_t magic = value.u32(0);
  if (magic == kForeign) {
    component.pattern = Component::kForeign;
    component.foreignType = value.u32(8);
    return;
  }
  if (magic != kV1 && magic != kV3 && magic != kSpecific)
    throw Damage("trusted.lov has an unknown magic number");
  const size_t headerSize = magic == kV1 ? 32 : 48;
  require(value.size() >= headerSize);
  const Bytes header(value.data(), 32);
  component.pattern = header.u32(4) == UINT32_MAX ? 0 : header.u32(4);
  component.stripeSize = header.u32(24);
  component.stripeCount = header.u16(28);
  component.startingOst = header.u16(30);
  if (magic != kV1) component.pool = value.paddedText(32, 16);
  if (!isTemplate && component.isInstantiated() && !component.isReleased() && !component.isOnMdt()) {
    require(value.holds(headerSize, component.stripeCount * Component::kSlotSize));
    component.slots = value.slice(headerSize, component.stripeCount * Component::kSlotSize);
  }
}

// A foreign component is a cache on a client, or something else that no OST serves.
bool servesData(const Component& component, FunctionRef<bool(uint32_t)> isLost) {
  if ((component.flags & (Component::kStale | Component::kParity)) != 0 || component.foreignType ||
      component.isReleased())
    return false;
  for (size_t stripe = 0; stripe < component.objectCount(); ++stripe) {
    const Object object = component.object(stripe);
    if (!object.fid.isSet() || isLost(object.ost)) return false;
  }
  return true;
}

}  // namespace

bool Layout::isPlain(Bytes value) {
  return value.size() >= 32 && (value.u32(0) == kV1 || value.u32(0) == kV3) &&
         (value.u32(4) & (Component::kOnMdt | Component::kReleased)) == 0;
}

void Layout::clear() {
  kind_ = Kind::kNone;
  components_.clear();
  mirrorCount_ = generation_ = mirrorState_ = 0;
}

void Layout::decode(Bytes value, bool isTemplate) {
  clear();
  require(value.size() >= 4);
  const uint32_t magic = value.u32(0);
  if (magic == kComposite || magic == kSelfExtending) return decodeComposite(value, isTemplate);
  Component& only = components_.emplace_back();
  decodeSimple(value, isTemplate, only);
  kind_ = magic == kForeign ? Kind::kForeign : Kind::kPlain;
  if (kind_ == Kind::kPlain) {
    mirrorCount_ = 1;
    generation_ = isTemplate ? 0 : only.startingOst;
  }
}

void Layout::decodeComposite(Bytes value, bool isTemplate) {
  constexpr size_t kHeaderSize = 32;
  constexpr size_t kEntrySize = 48;
  require(value.size() >= kHeaderSize && value.holds(kHeaderSize, value.u16(14) * kEntrySize));
  kind_ = Kind::kComposite;
  generation_ = value.u32(8);
  mirrorState_ = value.u16(12) & 3U;
  mirrorCount_ = value.u16(16) + 1U;
  size_t slotBytes = 0;
  for (size_t i = 0; i < value.u16(14); ++i) {
    const Bytes entry = value.slice(kHeaderSize + i * kEntrySize, kEntrySize);
    Component& component = components_.emplace_back();
    component.id = entry.u32(0);
    component.flags = entry.u32(4);
    component.start = entry.u64(8);
    component.end = entry.u64(16);
    require(value.holds(entry.u32(24), entry.u32(28)));
    decodeSimple(value.slice(entry.u32(24), entry.u32(28)), isTemplate, component);
    // Components that share their slots could name more objects than the xattr has bytes.
    slotBytes += component.slots.size();
    require(slotBytes <= value.size());
  }
}

const Component* Layout::lastInstantiated() const {
  const auto last = std::find_if(components_.rbegin(), components_.rend(), [](const Component& component) {
    return component.isInstantiated() && !component.foreignType;
  });
  return last == components_.rend() ? nullptr : &*last;
}

bool Layout::isReleased() const {
  bool released = false;
  for (const Component& component : components_) {
    if (component.objectCount() != 0) return false;
    released |= component.isReleased();
  }
  return released;
}

bool Layout::isOnMdtOnly() const {
  bool onMdt = false;
  for (const Component& component : components_) {
    if (component.isInstantiated() && !component.isOnMdt()) return false;
    onMdt |= component.isOnMdt();
  }
  return onMdt;
}

bool Layout::hasMirrorWithout(FunctionRef<bool(uint32_t ost)> isLost) const {
  uint64_t endOfData = 0;
  for (const Component& component : components_) {
    if (component.isInstantiated() && !component.foreignType) endOfData = std::max(endOfData, component.end);
  }
  for (size_t first = 0, next = 0; first < components_.size(); first = next) {
    bool isWhole = true;
    uint64_t covered = 0;
    for (; next < components_.size() && components_[next].mirror() == components_[first].mirror(); ++next) {
      const Component& component = components_[next];
      isWhole &= component.start <= covered && servesData(component, isLost);
      covered = std::max(covered, component.end);
    }
    if (isWhole && covered >= endOfData) return true;
  }
  return false;
}

}  // namespace inoq::lustre
