#include "target/visibility.h"

namespace inoq {
namespace {

using lustre::Lma;

Standing standingOnMdt(const Target& target, Record& record) {
  const uint32_t number = record.inode().number();
  if (target.isInternal(number)) return Standing::kInternal;
  const auto& lma = record.lma();
  if (lma.unknown != 0) return Standing::kUnknown;
  if (lma.known) {
    if ((lma->incompat & Lma::kAgent) != 0) return Standing::kAgent;
    if ((lma->compat & (Lma::kNotInIndex | Lma::kOnOst)) != 0 || (lma->incompat & Lma::kOrphan) != 0) {
      return Standing::kInternal;
    }
    const bool isUsers = lma->fid.isIgif() || (lma->fid.isNormal() && lma->fid.oid != 0);
    if (!isUsers && number != target.rootInode()) return Standing::kInternal;
  }
  const bool isShard =
      record.inode().isDirectory() && record.lmv().known && record.lmv()->kind == lustre::Lmv::Kind::kShard;
  return isShard ? Standing::kShard : Standing::kListed;
}

Standing standingOnOst(Record& record) {
  if (!record.inode().isRegular()) return Standing::kInternal;
  const auto& lma = record.lma();
  if (lma.known) {
    // Object 0 of a sequence is its counter, LAST_ID. An IDIF keeps the number's high bits in its sequence.
    const lustre::Fid fid = lma->fid;
    const bool isData =
        fid.isIdif() ? fid.oid != 0 || (fid.seq & 0xffff) != 0 : fid.isNormal() && fid.oid != 0;
    if (!isData) return Standing::kInternal;
  }
  const auto owner = record.fileFid();
  if (owner.unknown != 0) return Standing::kUnknown;
  return owner.known ? Standing::kListed : lma.known ? Standing::kUnowned : Standing::kInternal;
}

}  // namespace

Standing standingOf(const Target& target, Record& record) {
  if (!isOrdinary(target.super(), record.inode())) return Standing::kInternal;
  if (target.origin().isMdt()) return standingOnMdt(target, record);
  return target.origin().isOst() ? standingOnOst(record) : Standing::kListed;
}

}  // namespace inoq
