#include "names/ancestor_look_ups.h"

#include "lustre/attributes.h"
#include "names/directory_map.h"

namespace inoq {

using lustre::Fid;
using lustre::Lma;

void AncestorLookUps::open(const FileSystem& system, size_t lookUps) {
  lookUpsLeft_ = static_cast<int64_t>(lookUps);
  for (const auto& target : system.targets()) {
    try {
      if (target->origin().isMdt() && !indexes_.emplace_back(target.get(), target->volume()).second.exist())
        indexes_.pop_back();
    } catch (const Damage&) {
      continue;  // The search for internal files has reported it.
    }
  }
}

void AncestorLookUps::creditSlice() {
  constexpr uint64_t kSlicesPerLookUp = 256;
  if (++slices_ % kSlicesPerLookUp == 0) ++lookUpsLeft_;
}

std::optional<AncestorLookUps::Step> AncestorLookUps::read(const Target& target, uint32_t number,
                                                           Fid directory) {
  const ext4::Inode inode = target.volume().readInode(number, buffer_);
  if (inode.linkCount() == 0 || !inode.isDirectory() || target.isInternal(number) ||
      inode.hasFlag(ext4::inode_flag::kEncrypted)) {
    return std::nullopt;
  }
  xattrs_.reset(target.volume(), inode);
  const auto find = [this](std::string_view name) { return xattrs_.find(ext4::xattr_index::kTrusted, name); };
  const Lma lma = Lma::decode(find("lma").value_or(Bytes()));
  if (lma.fid != directory || (lma.compat & (Lma::kNotInIndex | Lma::kOnOst)) != 0 ||
      (lma.incompat & (Lma::kAgent | Lma::kOrphan | Lma::kEncrypted)) != 0) {
    return std::nullopt;
  }
  if (number == target.rootInode()) return Step();

  const auto lmv = find("lmv");
  const bool isShard = lmv && lustre::Lmv::decode(*lmv).kind == lustre::Lmv::Kind::kShard;
  const lustre::LinkList links(find("link").value_or(Bytes()));
  std::optional<Step> step;
  links.forEach([&](Fid parent, std::string_view name) {
    if (links.count() == 1 && parent.isSet() && isPossibleName(name))
      step = {parent, std::string(isShard ? "" : name)};
  });
  return step;
}

const AncestorLookUps::Step* AncestorLookUps::stepFrom(Fid directory) {
  if (indexes_.empty()) return nullptr;
  const std::lock_guard lock(mutex_);
  if (const auto known = steps_.find(directory); known != steps_.end())
    return known->second ? &*known->second : nullptr;
  if (lookUpsLeft_ <= 0) return nullptr;
  --lookUpsLeft_;
  std::optional<Step>& step = steps_[directory];
  for (auto& [target, index] : indexes_) {
    try {
      const uint32_t inode = step ? 0 : index.inodeOf(directory);
      if (inode != 0) step = read(*target, inode, directory);
    } catch (const Damage&) {
      continue;  // If it matters, the survey meets it too.
    }
  }
  return step ? &*step : nullptr;
}

}  // namespace inoq
