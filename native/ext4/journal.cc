#include "ext4/journal.h"

#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <utility>

#include "ext4/crc.h"
#include "ext4/extents.h"
#include "ext4/inode_editor.h"
#include "ext4/volume.h"
#include "io/storage.h"

namespace inoq::ext4 {
namespace {

void parseJournalFeatures(Bytes raw, JournalHeader& header) {
  constexpr uint32_t kWide = 0x2, kAsync = 0x4, kVersion2 = 0x8, kVersion3 = 0x10, kFast = 0x20,
                     kKnown = 0x3f;
  constexpr size_t kChecksumAt = 252, kChecked = 1024;
  constexpr uint8_t kCrc32c = 4;
  const uint32_t features = raw.be32(40);
  if ((features & ~kKnown) != 0 || raw.be32(44) != 0)
    throw Damage("it uses a feature that is unknown to inoq");
  const std::array versions{raw.be32(36) & 1, features & kVersion2, features & kVersion3};
  for (size_t i = 0; i < versions.size(); ++i) {
    if (versions[i] != 0 && std::exchange(header.checksumVersion, static_cast<int>(i) + 1) != 0)
      throw Damage("its superblock names two kinds of checksum");
  }
  if (header.checksumVersion >= 2) {
    if (raw.u8(80) != kCrc32c ||
        crc32cWithout(~0U, raw.slice(0, kChecked), kChecksumAt) != raw.be32(kChecksumAt))
      throw Damage("its superblock has a checksum mismatch");
    header.checksumSeed = crc32c(~0U, raw.slice(48, 16));
  }
  header.is64Bit = (features & kWide) != 0;
  header.commitsEarly = (features & kAsync) != 0;
  header.hasFastCommits = (features & kFast) != 0;
}

JournalHeader parseJournalHeader(Bytes raw, uint64_t mostBlocks, bool isExternal) {
  constexpr uint32_t kOldFormat = 3, kNewFormat = 4, kUsualFastBlocks = 256;
  const uint32_t format = raw.be32(4);
  if (raw.be32(0) != kJournalMagic || (format != kOldFormat && format != kNewFormat))
    throw Damage("it has no superblock");
  JournalHeader header;
  if (format == kNewFormat) parseJournalFeatures(raw, header);
  if (isExternal && raw.be32(64) > 1) throw Damage("several file systems share it");
  const uint32_t blocks = raw.be32(16);
  const uint32_t fastBlocks = !header.hasFastCommits ? 0
                              : raw.be32(84) != 0    ? raw.be32(84)
                                                     : kUsualFastBlocks;
  header.first = raw.be32(20);
  header.end = blocks - std::min(blocks, fastBlocks);
  header.sequence = raw.be32(24);
  header.start = raw.be32(28);
  header.wasAborted = raw.be32(32) != 0;
  if (blocks > mostBlocks) throw Damage("it is shorter than its superblock says");
  if (raw.be32(12) != raw.size() || header.first == 0 || header.first >= header.end ||
      (header.start != 0 && (header.start < header.first || header.start >= header.end)))
    throw Damage("its superblock is impossible");
  return header;
}

std::unique_ptr<Device> openJournalDevice(const std::string& path, IoGate& gate) {
  auto device = std::make_unique<Device>(path, gate);
  device->useCache(CacheUse::kLeaveNoTrace);
  return device;
}

// Where the kernel would look. An image gets no such help: it may be a copy, and the journal the original's.
std::vector<std::string> usualJournalPlaces(const Volume& volume) {
  if (!volume.device().isBlockDevice()) return {};
  const uint32_t number = volume.super().journalDevice;
  return {cat("/dev/disk/by-uuid/", uuidText(volume.super().journalUuid)),
          nodeOfBlockDevice((number >> 8) & 0xfff, (number & 0xff) | ((number >> 12) & 0xfff00))};
}

std::unique_ptr<Device> findExternalJournal(const Volume& volume, std::span<const std::string> given) {
  std::vector<std::string> paths(given.begin(), given.end());
  for (std::string& path : usualJournalPlaces(volume)) paths.push_back(std::move(path));
  for (const std::string& path : paths) {
    std::unique_ptr<Device> device;
    try {
      device = openJournalDevice(path, volume.device().gate());
      if (readJournalUuid(*device) != volume.super().journalUuid) continue;
    } catch (const Failure&) {
      continue;  // Those that were given have been checked.
    }
    if (isLoadedJournal(device->bufferedFd())) throw Damage(cat("a mounted file system is using ", path));
    return device;
  }
  throw Damage(cat("it is on another device, with the UUID ", uuidText(volume.super().journalUuid),
                   given.empty() ? "" : ", and no journal that was given has that",
                   "; name it with --journal=DEVICE"));
}

}  // namespace

Journal::Journal(const Volume& volume, std::span<const std::string> external)
    : blockSize_(volume.super().blockSize) {
  const bool isExternal = volume.super().journalInode == 0;
  if (isExternal) {
    device_ = findExternalJournal(volume, external);
    runs_ = {{0, 0, device_->size() / blockSize_}};
  } else {
    device_ = openJournalDevice(volume.device().path(), volume.device().gate());
    if (!device_->isSameAs(volume.device())) throw Damage("the device has been replaced");
    mapInode(volume);
  }
  // A device starts with an ext superblock of its own.
  const uint32_t place = !isExternal ? 0 : blockSize_ == 1024 ? 2 : 1;
  ReadBuffer buffer;
  const Bytes raw = read(place, buffer);
  const uint64_t mostBlocks =
      std::min(runs_.back().place + runs_.back().length, device_->size() / blockSize_);
  header_ = parseJournalHeader(raw, mostBlocks, isExternal);
  watch(place, raw);
}

void Journal::mapInode(const Volume& volume) {
  const auto map = [&](const Inode& inode) {
    runs_.clear();
    if (!inode.isRegular()) throw Damage("its inode is no file");
    forEachExtent(volume, inode, [&](const Extent& extent) {
      if (extent.kind != Extent::Kind::kMap)
        runs_.push_back({extent.logical, extent.physical, extent.length});
      return true;
    });
  };
  const Superblock& super = volume.super();
  try {
    ReadBuffer buffer;
    map(volume.readInode(super.journalInode, buffer));
  } catch (const Damage&) {
    // The crash may have torn the very block that holds the inode. The superblock has a copy of its map.
    const Bytes area(super.journalMap);
    if (area.empty()) throw;
    constexpr uint16_t kExtentMagic = 0xf30a;
    std::array<uint8_t, InodeEditor::kSize> raw{};
    InodeEditor editor(raw);
    editor.setMode(S_IFREG);
    editor.setFlags(area.u16(0) == kExtentMagic ? inode_flag::kExtents : 0);
    editor.setBlockArea(area);
    map({super.journalInode, {raw.data(), raw.size()}});
  }
}

Journal::Run Journal::runAt(uint32_t place) const {
  const auto run = std::ranges::partition_point(
      runs_, [place](const Run& one) { return one.place + one.length <= place; });
  if (run == runs_.end() || run->place > place) throw Damage(cat("it has no block ", place));
  const uint64_t skipped = place - run->place;
  return {place, run->block + skipped, run->length - skipped};
}

Bytes Journal::read(uint32_t place, ReadBuffer& buffer) const {
  return device_->read(runAt(place).block * blockSize_, blockSize_, buffer);
}

// A commit writes the block after the log. Before the log's own blocks are reused, and in a recovery, the
// superblock is written.
bool Journal::hasChanged() const {
  ReadBuffer buffer;
  return std::ranges::any_of(watched_, [&](const auto& seen) {
    const Bytes now = device_->peek({runAt(seen.first).block * blockSize_, blockSize_}, buffer);
    return !now.empty() && now.text() != seen.second;
  });
}

void checkExternalJournals(std::span<const std::string> paths, IoGate& gate) {
  std::vector<std::pair<Uuid, std::unique_ptr<Device>>> seen;
  for (const std::string& path : paths) {
    std::unique_ptr<Device> device = openJournalDevice(path, gate);
    const Uuid uuid = readJournalUuid(*device);
    for (const auto& [otherUuid, other] : seen) {
      if (otherUuid == uuid && !other->isSameAs(*device))
        throw Failure("usage",
                      cat("--journal: ", other->path(), " and ", path, " have the same UUID; give one"));
    }
    seen.emplace_back(uuid, std::move(device));
  }
}

}  // namespace inoq::ext4
