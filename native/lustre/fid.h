// Lustre's file identifiers.
#pragma once

#include <compare>
#include <cstdint>

#include "base/buffer.h"
#include "base/bytes.h"

namespace inoq::lustre {

// Without the version, which is 0 in every real FID and which some records borrow for other things.
struct [[gnu::packed, gnu::aligned(4)]] Fid {
  uint64_t seq = 0;
  uint32_t oid = 0;

  static Fid littleEndian(Bytes bytes, size_t at) { return {bytes.u64(at), bytes.u32(at + 8)}; }
  static Fid bigEndian(Bytes bytes, size_t at) { return {bytes.be64(at), bytes.be32(at + 8)}; }

  auto operator<=>(const Fid&) const = default;

  bool isSet() const { return seq != 0; }
  // An inode number and generation, as Lustre 1.8 named its files.
  bool isIgif() const { return seq >= 0xc && seq <= 0xffffffff; }
  // An OST index and object number, as Lustre 1.8 named its objects.
  bool isIdif() const { return seq >> 32 == 1; }
  bool isNormal() const { return seq >= 0x200000400 && seq != UINT64_MAX; }
  // A sequence's LAST_ID has number 0. An IDIF keeps the number's high bits in its sequence.
  bool canNameObject() const { return isIdif() ? oid != 0 || (seq & 0xffff) != 0 : isNormal() && oid != 0; }
  bool canNameFile() const { return isIgif() || (isNormal() && oid != 0); }
  // `.lustre` and its two children.
  bool isDotLustre() const { return seq == 0x200000002; }

  // What a client's stat reports as st_ino.
  uint64_t clientInodeNumber() const {
    if (isIgif()) return seq;
    const uint64_t number = (seq << 24) + ((seq >> 24) & 0xffffff0000) + oid;
    return number != 0 ? number : oid;
  }

  void appendBare(Buffer & out) const {
    out.append("0x");
    out.appendNumber<16>(seq);
    out.append(":0x");
    out.appendNumber<16>(oid);
    out.append(":0x0");
  }
  void appendTo(Buffer & out) const {
    out.append('[');
    appendBare(out);
    out.append(']');
  }
};

inline constexpr Fid kRootFid{0x200000007, 1};

struct FidHash {
  size_t operator()(const Fid& fid) const {
    const uint64_t mixed = (fid.seq * 0xff51afd7ed558ccd + fid.oid) * 0x9e3779b97f4a7c15;
    return mixed ^ mixed >> 32;
  }
};

// The FID of the object that a layout's 16-byte ost_id names on OST `index`; unset for a placeholder.
inline Fid objectFid(Bytes ostId, uint32_t index) {
  const uint64_t id = ostId.u64(0);
  if (ostId.u64(8) == UINT64_MAX || (id == 0 && ostId.u64(8) == 0)) return {};
  if (ostId.u64(8) != 0) return Fid::littleEndian(ostId, 0);
  return {0x100000000 | uint64_t{index & 0xffff} << 16 | ((id >> 32) & 0xffff), static_cast<uint32_t>(id)};
}

// Old OSTs record index 0 in their objects' IDIFs, whatever their real index.
inline Fid withOstIndex(Fid fid, uint32_t index) {
  if (fid.isIdif()) fid.seq = (fid.seq & ~uint64_t{0xffff0000}) | uint64_t{index & 0xffff} << 16;
  return fid;
}

}  // namespace inoq::lustre
