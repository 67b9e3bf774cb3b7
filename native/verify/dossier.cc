#include "verify/dossier.h"

#include "lustre/identity.h"

namespace inoq::verify {

void Background::addLoss(uint32_t what, uint32_t target, const Subject& subject) {
  if (what > LossFact::kQueue) throw Damage("a loss of an unknown kind");
  anyLosses_ |= 1U << what;
  if (what == LossFact::kEntries) damagedDirectories_.insert(subject.fid);
  losses_.insert(
      {what, subject.isObject() ? subject.ost : target, what == LossFact::kIndexFile ? subject.fid.seq : 0});
}

std::string Background::mdtName(uint32_t index) const {
  return lustre::Identity{lustre::Role::kMdt, scope.fsname, index}.name();
}

std::string Background::ostName(uint32_t index) const {
  return lustre::Identity{lustre::Role::kOst, scope.fsname, index}.name();
}

std::optional<std::string> Background::pathOf(const Place& place) const {
  const std::optional<std::string> path = steps.pathOf(place.fid);
  if (!path) return std::nullopt;
  if (place.name.empty()) return path->empty() ? "." : *path;
  return cat(*path, path->empty() ? "" : "/", place.name);
}

const Told<InodeFact>* inodeOf(const Dossier& dossier, const Told<NameFact>& name) {
  const auto found = std::ranges::find_if(dossier.inodes, [&](const Told<InodeFact>& inode) {
    return name.has(NameFact::kIsAgent) || (inode.target == name.target && inode.inode == name.inode);
  });
  return found == dossier.inodes.end() ? nullptr : &*found;
}

Place placeOf(const Told<NameFact>& name) {
  if (name.holderStriping.isMaster()) return {name.holder};
  return name.has(NameFact::kIsEncrypted) ? Place{} : Place{name.holder, name.tail};
}

std::string escapedNameOf(const Told<NameFact>& name) {
  if (!name.has(NameFact::kIsEscaped)) return std::string(name.tail);
  Buffer escaped;
  lustre::appendEscapedName(escaped, name.tail);
  return std::string(escaped.view());
}

}  // namespace inoq::verify
