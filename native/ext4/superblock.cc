#include "ext4/superblock.h"

#include <algorithm>
#include <chrono>
#include <optional>
#include <thread>

#include "ext4/crc.h"
#include "ext4/features.h"
#include "ext4/foreign.h"

namespace inoq::ext4 {
namespace {

constexpr size_t kOffset = 1024;
constexpr size_t kSize = 1024;
constexpr uint16_t kMagic = 0xef53;
constexpr uint32_t kLargestBlockShift = 6;

bool hasMagic(Bytes raw) { return raw.u16(56) == kMagic; }

void require(bool holds, const char* what) {
  if (!holds) throw Damage(cat("impossible ", what));
}

void parseGeometry(Bytes raw, Superblock& super) {
  const bool wide = super.hasIncompat(incompat::k64Bit);
  const bool dynamic = raw.u32(76) > 0;
  require(raw.u32(24) <= kLargestBlockShift, "block size");
  super.blockSize = 1024U << raw.u32(24);
  if (super.hasRoCompat(ro_compat::kBigAlloc)) {
    require(raw.u32(28) >= raw.u32(24) && raw.u32(28) <= 20, "cluster size");
    super.clusterBlocks = 1U << (raw.u32(28) - raw.u32(24));
  }
  super.inodeCount = raw.u32(0);
  super.freeInodes = raw.u32(16);
  super.blockCount = raw.u32(4) | (wide ? uint64_t{raw.u32(336)} << 32 : 0);
  super.freeBlocks = raw.u32(12) | (wide ? uint64_t{raw.u32(344)} << 32 : 0);
  super.firstDataBlock = raw.u32(20);
  super.blocksPerGroup = raw.u32(32);
  super.inodesPerGroup = raw.u32(40);
  super.firstInode = dynamic ? raw.u32(84) : 11;
  super.inodeSize = dynamic ? raw.u16(88) : 128;
  super.descriptorSize = wide ? raw.u16(254) : 32;
  super.firstMetaGroup = raw.u32(260);
  if (super.hasIncompat(incompat::kJournalDevice)) return;

  const uint64_t bitsPerBlock = uint64_t{super.blockSize} * 8;
  require(
      std::has_single_bit(super.inodeSize) && super.inodeSize >= 128 && super.inodeSize <= super.blockSize,
      "inode size");
  require(std::has_single_bit(super.descriptorSize) && super.descriptorSize >= (wide ? 64U : 32U) &&
              super.descriptorSize <= 1024,
          "group descriptor size");
  require(super.blocksPerGroup >= 8 && super.blocksPerGroup <= bitsPerBlock * super.clusterBlocks,
          "number of blocks per group");
  require(super.inodesPerGroup > 0 && super.inodesPerGroup <= bitsPerBlock, "number of inodes per group");
  require(super.firstDataBlock <= 1 && super.blockCount > super.firstDataBlock, "block count");
  const uint64_t groups = divideRoundingUp(super.blockCount - super.firstDataBlock, super.blocksPerGroup);
  require(groups <= UINT32_MAX && groups * super.inodesPerGroup == super.inodeCount, "inode count");
  require(super.firstInode >= 11 && super.firstInode <= super.inodeCount, "first inode");
  super.groupCount = static_cast<uint32_t>(groups);
}

Superblock parse(Bytes raw) {
  if (!hasMagic(raw)) throw Damage("no magic number");
  Superblock super;
  super.compatFeatures = raw.u32(92);
  super.incompatFeatures = raw.u32(96);
  super.roCompatFeatures = raw.u32(100);
  if (super.hasChecksums() && crc32c(~0U, raw.slice(0, 1020)) != raw.u32(1020)) {
    throw Damage("checksum mismatch");
  }
  parseGeometry(raw, super);
  const Bytes uuid = raw.slice(104, super.uuid.size());
  std::copy_n(uuid.data(), uuid.size(), super.uuid.begin());
  super.checksumSeed = super.hasIncompat(incompat::kChecksumSeed) ? raw.u32(624) : crc32c(~0U, uuid);
  super.journalInode = raw.u32(224);
  super.journalDevice = raw.u32(228);
  std::copy_n(raw.slice(208, sizeof(Uuid)).data(), sizeof(Uuid), super.journalUuid.begin());
  if (raw.u8(253) == 1) super.journalMap = raw.slice(268, 60).text();
  super.firstOrphan = raw.u32(232);
  super.orphanFile = super.hasCompat(compat::kOrphanFile) ? raw.u32(640) : 0;
  super.heartbeatBlock = raw.u64(360);
  super.formatTime = raw.u32(264);
  super.state = raw.u16(58);
  super.label = raw.paddedText(120, 16);
  super.lastMounted = raw.paddedText(136, 64);
  super.backupGroups = {raw.u32(588), raw.u32(592)};
  const auto addSystemInodes = [&](bool present, std::initializer_list<size_t> offsets) {
    for (const size_t offset : offsets) {
      if (present && raw.u32(offset) >= super.firstInode) super.systemInodes.push_back(raw.u32(offset));
    }
  };
  addSystemInodes(super.hasRoCompat(ro_compat::kQuota), {576, 580, 620});
  addSystemInodes(super.hasCompat(compat::kOrphanFile), {640});
  return super;
}

struct Spacing {
  uint64_t blockSize;
  uint64_t blocksPerGroup;
};

std::optional<Superblock> readBackup(const Device& device, Spacing spacing, uint32_t group) {
  const uint64_t block = group * spacing.blocksPerGroup + (spacing.blockSize == 1024 ? 1 : 0);
  if (block >= device.size() / spacing.blockSize) return std::nullopt;
  try {
    ReadBuffer buffer;
    const Bytes raw = device.read(block * spacing.blockSize, kSize, buffer);
    if (!hasMagic(raw)) return std::nullopt;
    Superblock super = parse(raw);
    // The group number tells a backup from the superblock of a partition or of an image file. Revision 0 has
    // none.
    const bool isOfGroup = raw.u16(90) == group || (raw.u32(76) == 0 && raw.u16(90) == 0);
    if (block == 0 || super.blockSize != spacing.blockSize || super.firstBlockOf(group) != block ||
        !isOfGroup) {
      return std::nullopt;
    }
    super.backupBlock = block;
    return super;
  } catch (const Damage&) {
    return std::nullopt;
  }
}

// `spacings` holds what the damaged primary says, if anything.
std::optional<Superblock> findBackup(const Device& device, std::vector<Spacing> spacings) {
  for (uint64_t blockSize = 1024; blockSize <= 65536; blockSize *= 2)
    spacings.push_back({blockSize, std::min<uint64_t>(blockSize * 8, 65528)});
  for (const uint32_t group : {1, 3, 5, 7, 9}) {
    for (const Spacing spacing : spacings) {
      if (auto backup = readBackup(device, spacing, group)) return backup;
    }
  }
  // With as many inodes as an MDT has, mke2fs makes the groups smaller, in steps of eight blocks.
  constexpr uint64_t kLustreBlockSize = 4096;
  for (uint64_t blocks = 256; blocks < kLustreBlockSize * 8; blocks += 8) {
    if (auto backup = readBackup(device, {kLustreBlockSize, blocks}, 1)) return backup;
  }
  return std::nullopt;
}

Superblock locate(const Device& device) {
  const auto refusal = [&](const std::string& cause) {
    return Failure("device", cat(device.path(), ": ", cause));
  };
  if (isZfs(device)) throw refusal("it holds ZFS; only ldiskfs targets and ext2/3/4 can be scanned");

  std::string problem = "not an ext2, ext3 or ext4 file system";
  if (device.size() < kOffset + kSize) throw refusal(cat(problem, ": it has only ", device.size(), " bytes"));
  ReadBuffer buffer;
  bool looksLikeExt = false;
  uint32_t claimedRecovery = 0;
  std::vector<Spacing> claimed;
  // A mounted file system can be caught in the middle of an update.
  for (int attempt = 0; attempt < 4; ++attempt) {
    if (attempt > 1) std::this_thread::sleep_for(std::chrono::milliseconds(20));
    bool readable = false;
    try {
      const Bytes raw = device.read(kOffset, kSize, buffer);
      readable = true;
      looksLikeExt = hasMagic(raw);
      if (raw.u32(24) <= kLargestBlockShift) claimed = {{1024U << raw.u32(24), raw.u32(32)}};
      if (!looksLikeExt) break;
      // NOLINTNEXTLINE(clang-analyzer-deadcode.DeadStores): it is read if parse throws.
      claimedRecovery = raw.u32(96) & incompat::kNeedsRecovery;
      return parse(raw);
    } catch (const Damage& damage) {
      problem = cat(readable ? "its superblock is damaged (" : "its superblock cannot be read (",
                    damage.what(), "), and no backup was found");
    }
  }
  // Before the backups, which outlive a reformat.
  if (const char* other = looksLikeExt ? nullptr : describeForeignFormat(device)) throw refusal(other);
  if (auto backup = findBackup(device, claimed)) {
    // No backup has this flag.
    if (backup->hasCompat(compat::kHasJournal)) backup->incompatFeatures |= claimedRecovery;
    return *backup;
  }
  throw refusal(problem);
}

bool isPowerOf(uint32_t number, uint32_t base) {
  while (number % base == 0) number /= base;
  return number == 1;
}

}  // namespace

std::string uuidText(const Uuid& uuid) {
  std::string text;
  for (size_t i = 0; i < uuid.size(); ++i) {
    if (i == 4 || i == 6 || i == 8 || i == 10) text += '-';
    for (const int shift : {4, 0}) text += "0123456789abcdef"[uuid[i] >> shift & 0xf];
  }
  return text;
}

bool Superblock::groupHasCopy(uint32_t group) const {
  if (group == 0) return true;
  if (hasCompat(compat::kSparseSuper2)) return group == backupGroups[0] || group == backupGroups[1];
  return !hasRoCompat(ro_compat::kSparseSuper) || isPowerOf(group, 3) || isPowerOf(group, 5) ||
         isPowerOf(group, 7);
}

Superblock readSuperblock(const Device& device) {
  Superblock super = locate(device);
  if (super.hasIncompat(incompat::kJournalDevice)) {
    throw Failure("device", cat(device.path(),
                                ": it is an external journal, which holds no files; "
                                "give the file system's own device, and this one with --journal"));
  }
  if (const std::string unknown = unsupportedFeatures(super); !unknown.empty()) {
    throw Failure("device",
                  cat(device.path(), ": it uses an incompatible feature that is unknown to inoq: ", unknown));
  }
  return super;
}

Uuid readJournalUuid(const Device& device) {
  std::string problem = "is not an external journal";
  try {
    ReadBuffer buffer;
    const Bytes raw = device.read(kOffset, kSize, buffer);
    if (hasMagic(raw) && (raw.u32(96) & incompat::kJournalDevice) != 0) return parse(raw).uuid;
  } catch (const Damage& damage) {
    if (device.size() >= kOffset + kSize) problem = cat("has a damaged superblock: ", damage.what());
  }
  throw Failure("device", cat("--journal: ", device.path(), " ", problem));
}

}  // namespace inoq::ext4
