#include "scan/early_paths.h"

#include "lustre/attributes.h"
#include "scan/namer.h"

namespace inoq {

using lustre::Fid;
using lustre::Lma;

void EarlyPaths::open(std::span<const std::unique_ptr<Target>> targets, size_t lookUps) {
  for (const auto& target : targets) {
    try {
      if (target->origin.isMdt()) indexes_.emplace_back(target.get(), target->volume);
    } catch (const Damage&) {
      continue;  // The search for internal files has reported it.
    }
    if (!indexes_.empty() && indexes_.back().second.exist()) lookUpsLeft_ = static_cast<int64_t>(lookUps);
  }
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

const std::optional<EarlyPaths::Step>& EarlyPaths::stepFrom(Fid directory) {
  const auto [known, isNew] = steps_.try_emplace(directory);
  std::optional<Step>& step = known->second;
  if (!isNew || lookUpsLeft_-- <= 0) return step;
  for (auto& [target, index] : indexes_) {
    try {
      const uint32_t inode = step ? 0 : index.inodeOf(directory);
      if (inode != 0) step = read(*target, inode, directory);
    } catch (const Damage&) {
      continue;  // If it matters, the survey meets it too.
    }
  }
  return step;
}

bool EarlyPaths::appendPrefix(Fid directory, Buffer& out) {
  if (!isOpen() || !directory.isSet()) return false;
  const std::lock_guard lock(mutex_);
  std::vector<std::string_view> names;
  for (size_t depth = 0; directory.isSet(); ++depth) {
    const std::optional<Step>& step = stepFrom(directory);
    if (!step || depth > steps_.size()) return false;
    if (!step->name.empty()) names.push_back(step->name);
    directory = step->parent;
  }
  for (auto name = names.rbegin(); name != names.rend(); ++name) {
    out.append(*name);
    out.append('/');
  }
  // One huge directory costs no look-ups, but it is not to be listed under this lock.
  constexpr uint64_t kFilesPerLookUp = 16;
  if (++answers_ % kFilesPerLookUp == 0) --lookUpsLeft_;
  return true;
}

}  // namespace inoq
