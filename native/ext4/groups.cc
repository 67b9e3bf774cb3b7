#include "ext4/groups.h"

#include <algorithm>
#include <numeric>

#include "ext4/crc.h"

namespace inoq::ext4 {
namespace {

constexpr uint16_t kInodesUninitialized = 0x1, kTableZeroed = 0x4;
constexpr size_t kChecksumOffset = 30;

bool tracksUnusedInodes(const Superblock& super) {
  return super.hasRoCompat(ro_compat::kGroupChecksum | ro_compat::kMetadataChecksum);
}

uint64_t tableBlocks(const Superblock& super) {
  return divideRoundingUp(uint64_t{super.inodesPerGroup} * super.inodeSize, super.blockSize);
}

uint64_t descriptorOffset(const Superblock& super, uint32_t number, bool backup) {
  const uint32_t perBlock = super.blockSize / super.descriptorSize;
  const uint32_t index = number / perBlock;
  const bool scattered = super.hasIncompat(incompat::kMetaGroups) && index >= super.firstMetaGroup;
  const uint32_t home = (scattered ? index * perBlock : 0) + (backup ? 1 : 0);
  // With 1 KiB blocks the primary superblock is block 1, even where bigalloc starts the first group at 0.
  const uint64_t start = home == 0 && super.blockSize == 1024 ? 1 : super.firstBlockOf(home);
  const uint64_t block = start + (super.groupHasCopy(home) ? 1 : 0) + (scattered ? 0 : index);
  return block * super.blockSize + uint64_t{number % perBlock} * super.descriptorSize;
}

uint16_t checksumOf(const Superblock& super, uint32_t number, Bytes raw) {
  const Bytes before = raw.slice(0, kChecksumOffset);
  const Bytes after = raw.from(kChecksumOffset + 2);
  if (super.hasChecksums()) {
    const uint16_t zero = 0;
    const uint32_t head = crc32c(crc32c(super.checksumSeed, number), before);
    return static_cast<uint16_t>(crc32c(crc32c(head, Bytes(&zero, sizeof zero)), after));
  }
  const uint16_t seed = crc16(0xffff, Bytes(super.uuid.data(), super.uuid.size()));
  return crc16(crc16(crc16(seed, Bytes(&number, sizeof number)), before), after);
}

uint64_t lastUsableBlock(const Superblock& super) {
  return std::min(super.blockCount, INT64_MAX / uint64_t{super.blockSize}) - 1;
}

uint64_t tableOf(const Superblock& super, Bytes raw) {
  const uint64_t table = raw.u32(8) | (raw.size() >= 64 ? uint64_t{raw.u32(40)} << 32 : 0);
  if (table == 0 || table > lastUsableBlock(super) || tableBlocks(super) - 1 > lastUsableBlock(super) - table)
    throw Damage("its inode table lies outside the file system");
  return table;
}

// A `usedLimit` above the size of a group stands for an impossible count of unused inodes.
Group parse(const Superblock& super, uint32_t number, Bytes raw) {
  if (tracksUnusedInodes(super) && checksumOf(super, number, raw) != raw.u16(kChecksumOffset)) {
    throw Damage("checksum mismatch");
  }
  const bool wide = raw.size() >= 64;
  Group group;
  group.inodeBitmap = raw.u32(4) | (wide ? uint64_t{raw.u32(36)} << 32 : 0);
  group.inodeTable = tableOf(super, raw);
  group.freeInodes = raw.u16(14) | (wide ? uint32_t{raw.u16(46)} << 16 : 0);
  group.freeClusters = raw.u16(12) | (wide ? uint32_t{raw.u16(44)} << 16 : 0);
  group.directories = raw.u16(16) | (wide ? uint32_t{raw.u16(48)} << 16 : 0);
  group.bitmapChecksum = raw.u16(26) | (wide ? uint32_t{raw.u16(58)} << 16 : 0);
  if (group.inodeBitmap == 0 || group.inodeBitmap > lastUsableBlock(super))
    throw Damage("its inode bitmap lies outside the file system");
  group.usedLimit = super.inodesPerGroup;
  group.isZeroed = !tracksUnusedInodes(super) || (raw.u16(18) & kTableZeroed) != 0;
  if (tracksUnusedInodes(super)) {
    const uint32_t unused = raw.u16(28) | (wide ? uint32_t{raw.u16(50)} << 16 : 0);
    group.usedLimit = unused > super.inodesPerGroup ? UINT32_MAX : super.inodesPerGroup - unused;
    group.isUninitialized = (raw.u16(18) & kInodesUninitialized) != 0;
    if (group.isUninitialized) {
      if (unused > super.inodesPerGroup) throw Damage("it claims more unused inodes than a group holds");
      group.usedLimit = 0;
    }
  }
  return group;
}

Bytes readRaw(const Device& device, const Superblock& super, uint32_t number, bool backup,
              ReadBuffer& buffer) {
  return device.read(descriptorOffset(super, number, backup), super.descriptorSize, buffer);
}

Group readOne(const Device& device, const Superblock& super, uint32_t number, bool backup) {
  ReadBuffer buffer;
  return parse(super, number, readRaw(device, super, number, backup, buffer));
}

Group recover(const Device& device, const Superblock& super, uint32_t number, DamageReport report) {
  std::string problem;
  // A mounted file system can be caught between changing a descriptor and its checksum.
  for (int attempt = 1; problem.empty(); ++attempt) {
    try {
      return readOne(device, super, number, false);
    } catch (const Damage& damage) {
      if (attempt == 3) problem = cat("descriptor of group ", number, ": ", damage.what());
    }
  }
  Group group{.isZeroed = !tracksUnusedInodes(super), .stale = true};
  try {
    const Group backup = readOne(device, super, number, true);
    group.inodeTable = backup.inodeTable;
    group.inodeBitmap = backup.inodeBitmap;
    report(problem + "; using its backup");
    return group;
  } catch (const Damage&) {
    problem += ", and its backup is no better";
  }
  try {
    // As e2fsck does, which only mends the checksum. A small file system has no backup at all.
    ReadBuffer buffer;
    group.inodeTable = tableOf(super, readRaw(device, super, number, false, buffer));
    report(problem + "; reading the inode table that it names");
    return group;
  } catch (const Damage&) {
    report(problem + "; its inodes are skipped");
    return {};
  }
}

// Tables that overlap would list the same bytes over and over.
void dropOverlaps(const Superblock& super, std::vector<Group>& groups, DamageReport report) {
  std::vector<uint32_t> order(groups.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](uint32_t a, uint32_t b) { return groups[a].inodeTable < groups[b].inodeTable; });
  uint64_t end = 0;
  for (const uint32_t number : order) {
    Group& group = groups[number];
    if (group.inodeTable == 0) continue;
    if (group.inodeTable < end) {
      report(
          cat("descriptor of group ", number, ": its inode table overlaps another; its inodes are skipped"));
      group = {};
    } else {
      end = group.inodeTable + tableBlocks(super);
    }
  }
}

}  // namespace

Group rereadGroup(const Device& device, const Superblock& super, uint32_t number) {
  return readOne(device, super, number, false);
}

std::vector<Group> readGroups(const Device& device, const Superblock& super, DamageReport report) {
  const uint64_t mostThatFit = device.size() / super.blockSize / tableBlocks(super) + 1;
  const auto count = static_cast<uint32_t>(std::min<uint64_t>(super.groupCount, mostThatFit));
  const uint32_t perBlock = super.blockSize / super.descriptorSize;
  constexpr uint32_t kMostLostInARow = 16384;
  uint32_t lostInARow = 0;
  std::vector<Group> groups;
  ReadBuffer buffer;
  Bytes block;
  for (uint32_t number = 0; number < count; ++number) {
    Group group;
    try {
      if (number % perBlock == 0) {
        block = {};
        block = device.read(descriptorOffset(super, number, false), super.blockSize, buffer);
      }
      group = parse(super, number,
                    block.slice(size_t{number % perBlock} * super.descriptorSize, super.descriptorSize));
    } catch (const Damage&) {
      group = recover(device, super, number, report);
    }
    if (group.usedLimit > super.inodesPerGroup) {
      report(cat("descriptor of group ", number, ": it claims more unused inodes than a group holds"));
      group.usedLimit = super.inodesPerGroup;
    }
    groups.push_back(group);
    lostInARow = group.inodeTable == 0 ? lostInARow + 1 : 0;
    if (lostInARow == kMostLostInARow) {
      report(cat("the groups after ", number, " are skipped: no descriptors are to be found"));
      break;
    }
  }
  dropOverlaps(super, groups, report);
  return groups;
}

}  // namespace inoq::ext4
