#include "lustre/attributes.h"

namespace inoq::lustre {

Fid decodeOwner(Bytes value) {
  if (value.size() < 16) throw Damage("trusted.fid is too short");
  return Fid::littleEndian(value, 0);
}

Hsm Hsm::decode(Bytes value) {
  if (value.size() < 24) throw Damage("trusted.hsm is too short");
  return {value.u32(0), value.u32(4), value.u64(8), value.u64(16)};
}

Lmv Lmv::decode(Bytes value) {
  constexpr uint32_t kMasterMagic = 0x0cd20cd0, kShardMagic = 0x0cd40cd0, kForeignMagic = 0x0cd50cd0;
  if (value.size() < 16) throw Damage("trusted.lmv is too short");
  Lmv lmv;
  const uint32_t magic = value.u32(0);
  if (magic == kForeignMagic) {
    lmv.kind = Kind::kForeign;
    lmv.foreignType = value.u32(8);
    return lmv;
  }
  if (magic != kMasterMagic && magic != kShardMagic) throw Damage("trusted.lmv has an unknown magic number");
  if (value.size() < 56) throw Damage("trusted.lmv is too short");
  lmv.kind = magic == kMasterMagic ? Kind::kMaster : Kind::kShard;
  lmv.stripeCount = value.u32(4);
  lmv.index = value.u32(8);
  lmv.hash = value.u32(12);
  lmv.layoutVersion = value.u32(16);
  lmv.otherCount = value.u32(20);
  lmv.otherHash = value.u32(24);
  lmv.pool = value.paddedText(40, 16);
  constexpr uint32_t kMostStripes = 0xffff;
  if (lmv.stripeCount > kMostStripes) throw Damage("trusted.lmv has an impossible stripe count");
  return lmv;
}

LinkList::LinkList(Bytes value) : stored_(value) {
  constexpr uint32_t kMagic = 0x11eaf1df;
  constexpr size_t kHeaderSize = 24;
  if (value.size() < kHeaderSize) throw Damage("trusted.link is too short");
  // The header is in the byte order of the server that wrote it.
  const bool swapped = value.be32(0) == kMagic;
  if (!swapped && value.u32(0) != kMagic) throw Damage("trusted.link has an unknown magic number");
  count_ = swapped ? value.be32(4) : value.u32(4);
  overflowed_ = value.u32(16) != 0;
  entries_ = value.from(kHeaderSize);
  size_t at = 0;
  for (size_t i = 0; i < count_; ++i) {
    const size_t length = entries_.holds(at, 2) ? entries_.be16(at) : 0;
    if (length <= kEntryHeader || !entries_.holds(at, length)) {
      throw Damage("trusted.link has an entry of impossible length");
    }
    at += length;
  }
  hasRightLength_ = (swapped ? value.be64(8) : value.u64(8)) == kHeaderSize + at;
}

}  // namespace inoq::lustre
