// trusted.lov: where a file's data is. On a directory it is a template for new files.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/function_ref.h"
#include "lustre/fid.h"

namespace inoq::lustre {

struct Object {
  uint32_t ost;
  Fid fid;  // unset for a hole in a damaged layout
};

struct Component {
  static constexpr uint32_t kStale = 0x1, kInstantiated = 0x10, kExtension = 0x40, kParity = 0x80;  // flags
  static constexpr uint32_t kOnMdt = 0x100, kForeign = 0x400, kReleased = 0x80000000;               // pattern
  static constexpr size_t kSlotSize = 24;

  uint32_t id = 0;
  uint32_t flags = kInstantiated;
  uint64_t start = 0;
  uint64_t end = UINT64_MAX;
  uint32_t pattern = 0;
  uint32_t stripeSize = 0;
  uint16_t stripeCount = 0;
  uint16_t startingOst = 0;  // only in a template or an uninstantiated component
  std::optional<uint32_t> foreignType;
  std::string_view pool;
  Bytes slots;  // empty unless they name real objects

  bool isInstantiated() const { return (flags & (kInstantiated | kExtension)) == kInstantiated; }
  bool isOnMdt() const { return (pattern & kOnMdt) != 0; }
  bool isReleased() const { return (pattern & kReleased) != 0; }
  uint32_t mirror() const { return (id >> 16) & 0x7fff; }
  size_t objectCount() const { return slots.size() / kSlotSize; }
  Object object(size_t stripe) const {
    const Bytes slot = slots.slice(stripe * kSlotSize, kSlotSize);
    return {slot.u32(20), objectFid(slot, slot.u32(20))};
  }
};

// Reused from inode to inode. A plain layout is one instantiated component.
class Layout {
 public:
  enum class Kind : uint8_t { kNone, kPlain, kComposite, kForeign };

  // Whether the stored layout is one component on OSTs, without decoding it.
  static bool isPlain(Bytes value);

  void clear();
  // Throws Damage.
  void decode(Bytes value, bool isTemplate);

  Kind kind() const { return kind_; }
  std::span<const Component> components() const { return components_; }
  uint32_t mirrorCount() const { return mirrorCount_; }
  uint32_t generation() const { return generation_; }
  uint32_t mirrorState() const { return mirrorState_; }

  // In stored order, across all mirrors; null if there is none.
  const Component* lastInstantiated() const;
  // The data has moved to an archive.
  bool isReleased() const;
  // All of the data is in the MDT's own inode.
  bool isOnMdtOnly() const;
  // One mirror alone gives all of the current data, without the OSTs that are lost.
  bool hasMirrorWithout(FunctionRef<bool(uint32_t ost)> isLost) const;

 private:
  void decodeComposite(Bytes value, bool isTemplate);

  Kind kind_ = Kind::kNone;
  std::vector<Component> components_;
  uint32_t mirrorCount_ = 0;
  uint32_t generation_ = 0;
  uint32_t mirrorState_ = 0;
};

}  // namespace inoq::lustre
