#include "scan/early_paths.h"

#include "lustre/attributes.h"
#include "scan/namer.h"

namespace inoq {

using lustre::Fid;
using lustre::Lma;

void EarlyPaths::openIndexes(std::span<const std::unique_ptr<Target>> targets, size_t lookUps) {
  lookUpsLeft_ = static_cast<int64_t>(lookUps);
  for (const auto& target : targets) {
    try {
      if (target->origin.isMdt() && !indexes_.emplace_back(target.get(), target->volume).second.exist())
        indexes_.pop_back();
    } catch (const Damage&) {
      continue;  // The search for internal files has reported it.
    }
  }
}

void EarlyPaths::creditSlice() {
  constexpr uint64_t kSlicesPerLookUp = 16;
  if (++slices_ % kSlicesPerLookUp == 0) ++lookUpsLeft_;
}

std::optional<EarlyPaths::Step> EarlyPaths::read(const Target& target, uint32_t number, Fid directory) {
  const ext4::Inode inode = target.volume.readInode(number, buffer_);
  if (inode.linkCount() == 0 || !inode.isDirectory() || target.internal.contains(number) ||
      inode.hasFlag(ext4::inode_flag::kEncrypted)) {
    return std::nullopt;
  }
  xattrs_.reset(target.volume, inode);
  const auto find = [this](std::string_view name) { return xattrs_.find(ext4::xattr_index::kTrusted, name); };
  const Lma lma = Lma::decode(find("lma").value_or(Bytes()));
  if (lma.fid != directory || (lma.compat & (Lma::kNotInIndex | Lma::kOnOst)) != 0 ||
      (lma.incompat & (Lma::kAgent | Lma::kOrphan | Lma::kEncrypted)) != 0) {
    return std::nullopt;
  }
  if (number == target.rootInode) return Step();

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

const EarlyPaths::Step* EarlyPaths::stepFrom(Fid directory) {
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

bool EarlyPaths::climb(Fid directory, std::vector<std::string_view>& names) {
  names.clear();
  if (!directory.isSet()) return false;
  while (names.size() < DirectoryMap::kLongestClimb) {
    const std::optional<Fid> missing = map_.climb(directory, names);
    if (!missing || !missing->isSet()) return missing.has_value();
    const Step* const step = stepFrom(*missing);
    if (step == nullptr || !step->parent.isSet()) return step != nullptr;
    names.emplace_back(step->name);
    directory = step->parent;
  }
  return false;
}

}  // namespace inoq
