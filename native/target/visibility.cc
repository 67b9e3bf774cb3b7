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
    if (!lma->fid.canNameFile() && number != target.rootInode()) return Standing::kInternal;
  }
  const bool isShard =
      record.inode().isDirectory() && record.lmv().known && record.lmv()->kind == lustre::Lmv::Kind::kShard;
  return isShard ? Standing::kShard : Standing::kListed;
}

Standing standingOnOst(Record& record) {
  if (!record.inode().isRegular()) return Standing::kInternal;
  const auto& lma = record.lma();
  if (lma.known && !lma->fid.canNameObject()) return Standing::kInternal;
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
