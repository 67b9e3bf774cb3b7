#include "target/file_system.h"

#include <algorithm>

namespace inoq {
namespace {

void refuseRepeats(const Target& added, const FileSystem& system) {
  for (const auto& other : system.targets()) {
    const Device& device = added.volume().device();
    const bool sameTarget = added.origin().isLustre() && other->origin().isLustre() &&
                            added.origin().name == other->origin().name;
    if (sameTarget || device.isSameAs(other->volume().device())) {
      throw Failure("usage", cat(sameTarget ? added.origin().name : "the same device", " is given twice: as ",
                                 other->volume().device().path(), " and as ", device.path()));
    }
  }
}

}  // namespace

void FileSystem::add(std::unique_ptr<Target> target, const Mount& mount) {
  if (mount_.path.empty() && mount_.ids.empty()) mount_ = mount;
  mdtCount_ += target->origin().isMdt() ? 1 : 0;
  ostCount_ += target->origin().isOst() ? 1 : 0;
  targets_.push_back(std::move(target));
}

void FileSystem::prepare(uint64_t bytesToRead) {
  const Target& first = *targets_.front();
  if (std::ranges::none_of(targets_, &Target::isListed)) {
    throw Failure(
        "usage", cat(first.volume().device().path(), " is ", first.origin().name,
                     ", but no device to be listed belongs to the file system ",
                     first.origin().identity.fsname, "; targets of different file systems cannot be joined"));
  }
  if (targets_.size() > UINT16_MAX) throw Failure("usage", "more than 65,535 targets of one file system");
  std::stable_partition(targets_.begin(), targets_.end(),
                        [](const auto& target) { return target->origin().isOst(); });
  uint16_t position = 0;
  for (const auto& target : targets_) target->prepare(position++, mount_, bytesToRead);
}

lustre::Roster FileSystem::readRoster() const {
  lustre::Roster roster;
  for (const auto& target : targets_)
    roster.merge(lustre::readRoster(target->volume(), target->origin().identity));
  return roster;
}

FileSystems openFileSystems(const std::vector<DeviceRequest>& devices, IoGate& gate) {
  FileSystems systems;
  uint64_t bytesToRead = 0;
  for (const DeviceRequest& device : devices) {
    auto target = std::make_unique<Target>(device.path, device.listed, gate, device.recovery);
    const Origin& origin = target->origin();
    FileSystem* home = nullptr;
    for (const auto& system : systems) {
      refuseRepeats(*target, *system);
      const Origin& member = system->targets().front()->origin();
      if (origin.isLustre() && member.isLustre() && member.identity.fsname == origin.identity.fsname)
        home = system.get();
    }
    if (home == nullptr) home = systems.emplace_back(std::make_unique<FileSystem>()).get();
    bytesToRead += target->tableBytes();
    home->add(std::move(target), device.mount);
  }
  for (const auto& system : systems) system->prepare(bytesToRead);
  return systems;
}

}  // namespace inoq
