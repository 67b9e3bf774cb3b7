// Decoders for Lustre's small xattrs. Each throws Damage, naming its xattr.
#pragma once

#include <string_view>

#include "lustre/fid.h"

namespace inoq::lustre {

// trusted.lma: who the object is.
struct Lma {
  static constexpr uint32_t kNotInIndex = 0x4, kOnOst = 0x8, kHasOwner = 0x10;                     // compat
  static constexpr uint32_t kAgent = 0x2, kRemoteParent = 0x4, kOrphan = 0x10, kEncrypted = 0x20;  // incompat
  static constexpr size_t kSize = 24;

  uint32_t compat = 0;
  uint32_t incompat = 0;
  Fid fid;
  Fid owner;  // of an OST object, where there was no room for trusted.fid

  static Lma decode(Bytes value) {
    if (value.size() < kSize) throw Damage("trusted.lma is too short");
    Lma lma{value.u32(0), value.u32(4), Fid::littleEndian(value, 8), {}};
    if ((lma.compat & kHasOwner) != 0 && value.holds(kSize, 16)) lma.owner = Fid::littleEndian(value, kSize);
    return lma;
  }
};

// trusted.fid: the file that owns an OST object. Every release starts it the same way.
Fid decodeOwner(Bytes value);

// trusted.som: size on MDT.
struct Som {
  static constexpr uint16_t kStrict = 0x1, kStale = 0x2, kLazy = 0x4;

  uint16_t flags = 0;
  uint64_t size = 0;
  uint64_t blocks = 0;

  // One of the three flags, or 0.
  uint16_t state() const {
    return (flags & kStale) != 0 ? kStale : (flags & kStrict) != 0 ? kStrict : flags & kLazy;
  }

  // An unrelated format had this name before Lustre 2.8.
  static bool isOldFormat(Bytes value) { return value.size() == 40; }
  static Som decode(Bytes value) {
    if (value.size() < 24) throw Damage("trusted.som is too short");
    return Som{value.u16(0), value.u64(8), value.u64(16)};
  }
};

// trusted.hsm: archive state.
struct Hsm {
  uint32_t compat = 0;
  uint32_t flags = 0;
  uint64_t archiveId = 0;
  uint64_t archivedVersion = 0;

  static Hsm decode(Bytes value);
};

// trusted.lmv: how a directory is striped.
struct Lmv {
  enum class Kind : uint8_t { kMaster, kShard, kForeign };

  Kind kind = Kind::kMaster;
  uint32_t stripeCount = 0;
  uint32_t index = 0;  // a master's MDT, or a shard's position
  uint32_t hash = 0;
  uint32_t layoutVersion = 0;
  // The other layout of a directory that is migrating, splitting or merging.
  uint32_t otherCount = 0;
  uint32_t otherHash = 0;
  uint32_t foreignType = 0;
  std::string_view pool;

  static Lmv decode(Bytes value);
};

// trusted.link: the names of a file. The constructor checks every entry.
class LinkList {
 public:
  LinkList() = default;
  explicit LinkList(Bytes value);
  static LinkList decode(Bytes value) { return LinkList(value); }

  Bytes stored() const { return stored_; }
  uint32_t count() const { return count_; }
  // Names were left out for lack of room.
  bool overflowed() const { return overflowed_; }

  // The header's length is that of the entries. A scan can do without it, but Lustre cannot.
  bool hasRightLength() const { return hasRightLength_; }

  // For a list that is not empty.
  Fid firstParent() const { return Fid::bigEndian(entries_, 2); }
  std::string_view firstName() const {
    return entries_.slice(kEntryHeader, entries_.be16(0) - kEntryHeader).text();
  }

  // Calls `visit(parent, name)`.
  template <class Visit>
  void forEach(const Visit& visit) const {
    forEachStored([&](Bytes parent, std::string_view name) { visit(Fid::bigEndian(parent, 0), name); });
  }
  // The same, with all 16 bytes of the parent.
  template <class Visit>
  void forEachStored(const Visit& visit) const {
    for (size_t i = 0, at = 0; i < count_; ++i) {
      const size_t length = entries_.be16(at);
      visit(entries_.slice(at + 2, kEntryHeader - 2),
            entries_.slice(at + kEntryHeader, length - kEntryHeader).text());
      at += length;
    }
  }

 private:
  static constexpr size_t kEntryHeader = 18;

  Bytes stored_;
  Bytes entries_;
  uint32_t count_ = 0;
  bool overflowed_ = false;
  bool hasRightLength_ = true;
};

}  // namespace inoq::lustre
