#include "scan/notes.h"

#include "ext4/directory.h"
#include "scan/merge.h"
#include "scan/visibility.h"

namespace inoq {

using lustre::Fid;

Notes::Notes(FileSystem& system, Target& target, const Agenda& agenda, Worker& worker)
    : system_(system),
      target_(target),
      agenda_(agenda),
      worker_(worker),
      seeksAgents_(agenda.directoryBlocks && system.mdtCount > 1),
      concernsAll_(agenda.objects || agenda.owners || agenda.parents != nullptr || seeksAgents_),
      concernsDirectories_(agenda.concernsDirectories()) {}

void Notes::take(const ext4::Inode& inode) {
  worker_.inspect(target_, inode, nullptr, [this](bool) { return takeFrom(worker_.record); });
}

bool Notes::takeFrom(Record& record) {
  const uint32_t number = record.inode().number();
  const bool isDirectory = record.inode().isDirectory();
  const bool isMdt = target_.origin.isMdt();
  const Standing standing = standingOf(target_, record);
  const bool isVisible = standing == Standing::kListed || standing == Standing::kShard;
  const Fid fid = system_.isLustre() ? record.selfFid().value : Fid{number, 0};
  const bool isOwner = agenda_.owners && isVisible && system_.owners.all().find(fid) != nullptr;
  // Everything is decoded before anything is noted, since a suspect inode comes again.
  if (isMdt && isVisible && (isDirectory || isOwner || agenda_.parents != nullptr)) record.linkXattr();
  if (isDirectory || isOwner) record.encryptsNames();
  if ((record.causes & cause::kSuspect) != 0) return false;

  if (agenda_.objects && (isVisible || standing == Standing::kUnowned)) noteObject(record, fid);
  if (isOwner) noteOwner(record, fid);
  if (seeksAgents_ && standing == Standing::kAgent) {
    const std::lock_guard lock(target_.mutex);
    target_.agents.emplace(number, fid);
  }
  if (agenda_.parents != nullptr && isVisible && record.linkXattr().known) {
    record.linkXattr()->forEach([this](Fid parent, std::string_view) {
      if (parents_.empty() || parents_.back() != parent) parents_.push_back(parent);
    });
  }
  if (!isDirectory) return true;
  if (agenda_.map && (isVisible || (isMdt && standing == Standing::kInternal && firstLink(record)))) {
    noteDirectory(record, fid, !isVisible, standing == Standing::kShard);
  }
  if (agenda_.directoryBlocks && isVisible) noteBlocks(record, fid);
  if (agenda_.shards && standing == Standing::kShard) noteShard(record, fid);
  return true;
}

std::optional<Link> Notes::firstLink(Record& record) const {
  std::optional<Link> first;
  if (target_.origin.isMdt() && record.linkXattr().known) {
    record.linkXattr()->forEach([&](Fid parent, std::string_view name) {
      if (!first) first = {parent, name};
    });
  }
  return first;
}

void Notes::noteDirectory(Record& record, Fid fid, bool isHidden, bool isShard) {
  const uint32_t number = record.inode().number();
  const bool isRoot = number == target_.rootInode;
  Directory directory{.fid = fid, .parentFid = {}, .inode = number, .target = target_.position};
  directory.flags = (isRoot ? Directory::kRoot : 0) | (isHidden ? Directory::kHidden : 0) |
                    (isShard ? Directory::kShard : 0) |
                    (record.encryptsNames() ? Directory::kEncryptsNames : 0);
  // A directory with several entries has stale ones among them: its parent is asked instead.
  const auto link = firstLink(record);
  if (link && record.linkXattr()->count() == 1 && isPossibleName(link->name)) {
    directory.setName(link->parent, link->name);
    names_.append(link->name);
  }
  if (!system_.isLustre() && !isRoot) target_.unnamedDirectories.insert(number);
  directories_.push_back(directory);
}

void Notes::noteBlocks(Record& record, Fid fid) {
  const ext4::Volume& volume = target_.volume;
  const ext4::Inode& inode = record.inode();
  DirectoryRun run{.fid = fid, .inode = inode.number(), .encryptsNames = record.encryptsNames()};
  if (volume.super().hasChecksums()) run.checksumSeed = ext4::checksumSeed(volume.super(), inode);
  try {
    ext4::forEachInlineRegion(inode, record.xattrs(), [&](Bytes entries) {
      const std::lock_guard lock(target_.mutex);
      run.block = target_.inlineEntries.size();
      target_.inlineEntries.emplace_back(entries.text());
      runs_.push_back(run);
    });
    ext4::forEachDirectoryExtent(volume, inode, [&](const ext4::Extent& extent) {
      // Directories that share blocks could make a small device take for ever.
      if ((target_.directoryBlockCount += extent.length) > volume.blocksOnDevice()) {
        throw Damage("the directories claim more blocks than the device has");
      }
      for (uint32_t done = 0; done < extent.length; done += run.length) {
        run.block = extent.physical + done;
        run.length = static_cast<uint16_t>(std::min<size_t>(extent.length - done, ext4::kChecksumBatch));
        runs_.push_back(run);
      }
      return true;
    });
  } catch (const Damage& damage) {
    target_.hasDamagedDirectory = true;
    volume.reportDamage(inode.number(), damage);
  }
}

void Notes::noteShard(Record& record, Fid fid) {
  const auto link = firstLink(record);
  if (!link) return;
  const ext4::Superblock& super = target_.volume.super();
  const Status status = ownStatus(record);
  Shard shard{link->parent,
              fid,
              record.lmv()->index,
              target_.origin.identity.index,
              record.inode().size(super),
              record.inode().blocks(super),
              {status.atime.seconds, status.mtime.seconds, status.ctime.seconds},
              record.inode().linkCount()};
  try {
    if (worker_.interpreter.session().program.reads(attr::kEntries)) {
      shard.contents = worker_.source.hasNoEntries(record) ? Shard::kEmpty : Shard::kNotEmpty;
    }
  } catch (const Damage& damage) {
    target_.volume.reportDamage(record.inode().number(), damage);
  }
  system_.shards.add(shard);
}

void Notes::noteObject(Record& record, Fid fid) {
  const ext4::Inode& inode = record.inode();
  const ext4::Superblock& super = target_.volume.super();
  objects_.push_back({fid, inode.size(super), inode.blocks(super), inode.atime().seconds,
                      inode.mtime().seconds, inode.ctime().seconds});
}

void Notes::noteOwner(Record& record, Fid fid) {
  const auto& xattr = record.linkXattr();
  system_.owners.found({fid, record.inode().number(), xattr.known ? xattr->stored().text() : "",
                        target_.position, record.inode().linkCount(), record.encryptsNames()});
}

void Notes::addToMap() {
  const char* name = names_.data();
  for (Directory& directory : directories_)
    directory.nameStart = std::exchange(name, name + directory.nameLength);
  for (const uint32_t twin : system_.directories.add(directories_))
    target_.volume.reportDamage(twin, Damage("another directory has the same FID"));
  directories_.clear();
  names_.clear();
}

void Notes::commit() {
  commitDirectories();
  if (!objects_.empty()) system_.objects.add(objects_);
  if (!runs_.empty()) {
    const std::lock_guard lock(target_.mutex);
    target_.directoryRuns.insert(target_.directoryRuns.end(), runs_.begin(), runs_.end());
  }
  if (!parents_.empty()) {
    const std::lock_guard lock(agenda_.parents->mutex);
    agenda_.parents->fids.insert(parents_.begin(), parents_.end());
  }
}

}  // namespace inoq
