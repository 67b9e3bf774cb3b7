#include "scan/file_system.h"

#include <algorithm>

#include "lustre/internal_files.h"

namespace inoq {
namespace {

const char* plainTypeName(const ext4::Superblock& super) {
  constexpr uint32_t kExt3Incompat = 0x16, kExt3RoCompat = 0x7;
  if (super.hasIncompat(~kExt3Incompat) || super.hasRoCompat(~kExt3RoCompat)) return "ext4";
  return super.hasCompat(ext4::compat::kHasJournal) ? "ext3" : "ext2";
}

std::unique_ptr<Target> openTarget(const DeviceRequest& device, IoGate& gate) {
  auto target = std::make_unique<Target>(device.path, gate);
  Origin& origin = target->origin;
  origin.identity = lustre::identify(target->volume);
  if (origin.identity.role == lustre::Role::kMgs) {
    throw Failure("device",
                  cat(device.path, ": it is a Lustre MGS, which holds no files; give an MDT or an OST"));
  }
  if (!device.listed && !origin.isLustre()) {
    throw Failure("usage",
                  cat(device.path, ": --with takes a Lustre target, and this is a plain ext file system"));
  }
  origin.name = origin.isLustre() ? origin.identity.name() : device.path;
  origin.fsType = origin.isLustre() ? "lustre" : plainTypeName(target->volume.super());
  target->listed = device.listed;
  return target;
}

void refuseRepeats(const Target& added, const FileSystem& system) {
  for (const auto& other : system.targets) {
    const Device& device = added.volume.device();
    const bool sameTarget =
        added.origin.isLustre() && other->origin.isLustre() && added.origin.name == other->origin.name;
    if (sameTarget || device.isSameAs(other->volume.device())) {
      throw Failure("usage", cat(sameTarget ? added.origin.name : "the same device", " is given twice: as ",
                                 other->volume.device().path(), " and as ", device.path()));
    }
  }
}

uint64_t tableBytes(const ext4::Volume& volume) {
  uint64_t inodes = 0;
  for (const ext4::Group& group : volume.groups()) inodes += group.usedLimit;
  return inodes * volume.super().inodeSize;
}

// Paths on plain ext take two readings. And one who has just scanned a device is likely to go on asking; a
// scan leaves the inode bitmaps in the cache.
bool mayBeReadAgain(const Target& target) {
  const ext4::Volume& volume = target.volume;
  uint64_t lastBitmap = 0;
  for (const ext4::Group& group : volume.groups()) {
    if (group.usedLimit != 0) lastBitmap = group.inodeBitmap;
  }
  return !target.origin.isLustre() ||
         (lastBitmap < volume.blocksOnDevice() &&
          volume.device().cachedPages().includes(lastBitmap * volume.super().blockSize));
}

void prepare(FileSystem& system, uint64_t bytesToRead, Control& control) {
  const Target& first = *system.targets[0];
  if (std::ranges::none_of(system.targets, [](const auto& target) { return target->listed; })) {
    throw Failure(
        "usage", cat(first.volume.device().path(), " is ", first.origin.name,
                     ", but no device to be listed belongs to the file system ", first.origin.identity.fsname,
                     "; targets of different file systems cannot be joined"));
  }
  if (system.targets.size() > UINT16_MAX)
    throw Failure("usage", "more than 65,535 targets of one file system");
  std::stable_partition(system.targets.begin(), system.targets.end(),
                        [](const auto& target) { return target->origin.isOst(); });
  if (system.isLustre()) system.fidPaths.emplace(system.mount, control);
  uint16_t position = 0;
  for (const auto& target : system.targets) {
    target->position = position++;
    target->origin.mount = &system.mount;
    target->pageCache.emplace(target->volume.device(), bytesToRead, mayBeReadAgain(*target));
    if (target->origin.isMdt())
      target->rootInode = lustre::findInternalFiles(target->volume, target->internal);
    if (!target->origin.isLustre()) target->rootInode = ext4::kRootInode;
  }
}

}  // namespace

void FileSystem::seekAllNames(Target& target, uint32_t inode, lustre::Fid fid) {
  if (!target.wantsAllNames.insert(inode) || mdtCount < 2) return;
  const std::lock_guard lock(soughtMutex);
  sought.try_emplace(fid, &target, inode);
}

std::vector<std::unique_ptr<FileSystem>> openFileSystems(const std::vector<DeviceRequest>& devices,
                                                         IoGate& gate) {
  std::vector<std::unique_ptr<FileSystem>> systems;
  uint64_t bytesToRead = 0;
  for (const DeviceRequest& device : devices) {
    std::unique_ptr<Target> target = openTarget(device, gate);
    const Origin& origin = target->origin;
    FileSystem* home = nullptr;
    for (const auto& system : systems) {
      refuseRepeats(*target, *system);
      const Origin& member = system->targets[0]->origin;
      if (origin.isLustre() && member.isLustre() && member.identity.fsname == origin.identity.fsname)
        home = system.get();
    }
    if (home == nullptr) home = systems.emplace_back(std::make_unique<FileSystem>()).get();
    if (home->mount.path.empty() && home->mount.ids.empty()) home->mount = device.mount;
    home->mdtCount += origin.isMdt() ? 1 : 0;
    home->ostCount += origin.isOst() ? 1 : 0;
    bytesToRead += tableBytes(target->volume);
    home->targets.push_back(std::move(target));
  }
  for (const auto& system : systems) prepare(*system, bytesToRead, gate.control());
  return systems;
}

}  // namespace inoq
