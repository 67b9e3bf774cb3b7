#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "io/device.h"

namespace inoq::ext4 {

namespace compat {
inline constexpr uint32_t kDirectoryPrealloc = 0x1, kHasJournal = 0x4, kSparseSuper2 = 0x200,
                          kOrphanFile = 0x1000;
}
namespace incompat {
inline constexpr uint32_t kNeedsRecovery = 0x4, kJournalDevice = 0x8, kMetaGroups = 0x10, k64Bit = 0x80,
                          kMultiMountProtection = 0x100, kChecksumSeed = 0x2000, kLargeDirectories = 0x4000;
}
namespace ro_compat {
inline constexpr uint32_t kSparseSuper = 0x1, kHugeFile = 0x8, kGroupChecksum = 0x10, kQuota = 0x100,
                          kBigAlloc = 0x200, kMetadataChecksum = 0x400;
}

inline constexpr uint16_t kStateIsValid = 0x1, kStateHasErrors = 0x2;

using Uuid = std::array<uint8_t, 16>;
std::string uuidText(const Uuid& uuid);

// Every field has been checked to be possible.
struct Superblock {
  uint32_t inodeCount = 0;
  uint32_t freeInodes = 0;
  uint64_t blockCount = 0;
  uint64_t freeBlocks = 0;
  uint32_t firstDataBlock = 0;
  uint32_t blockSize = 0;
  uint32_t clusterBlocks = 1;
  uint32_t blocksPerGroup = 0;
  uint32_t inodesPerGroup = 0;
  uint32_t groupCount = 0;
  uint32_t inodeSize = 0;
  uint32_t firstInode = 0;
  uint32_t descriptorSize = 0;
  uint32_t firstMetaGroup = 0;
  uint32_t compatFeatures = 0;
  uint32_t incompatFeatures = 0;
  uint32_t roCompatFeatures = 0;
  uint32_t checksumSeed = 0;
  uint32_t journalInode = 0;   // 0 if the journal is on another device
  uint32_t journalDevice = 0;  // its number when it was last mounted
  Uuid journalUuid{};
  std::string journalMap;  // a copy of the block area of the journal's inode, or empty
  uint32_t firstOrphan = 0;
  uint32_t orphanFile = 0;
  uint64_t heartbeatBlock = 0;
  uint32_t formatTime = 0;
  uint16_t state = 0;
  Uuid uuid{};
  std::array<uint32_t, 2> backupGroups{};
  // The journal, quota and orphan files, which can have ordinary inode numbers.
  std::vector<uint32_t> systemInodes;
  std::string label;
  std::string lastMounted;
  // Where this copy was found, if it is not the primary.
  uint64_t backupBlock = 0;
  // The journal has been replayed, though only in memory, so its flag is still set.
  bool isRecovered = false;

  bool hasCompat(uint32_t bits) const { return (compatFeatures & bits) != 0; }
  bool hasIncompat(uint32_t bits) const { return (incompatFeatures & bits) != 0; }
  bool hasRoCompat(uint32_t bits) const { return (roCompatFeatures & bits) != 0; }
  bool hasChecksums() const { return hasRoCompat(ro_compat::kMetadataChecksum); }
  // Mounted, or not cleanly unmounted: its structures need not agree with each other.
  bool mayBeLive() const {
    return (hasIncompat(incompat::kNeedsRecovery) && !isRecovered) || (state & kStateIsValid) == 0;
  }
  uint64_t firstBlockOf(uint32_t group) const { return firstDataBlock + uint64_t{group} * blocksPerGroup; }
  bool groupHasCopy(uint32_t group) const;
};

// Falls back to a backup. Throws Failure, naming what the device holds instead or the feature that is
// unknown.
Superblock readSuperblock(const Device& device);

// Throws Failure unless the device is an external journal.
Uuid readJournalUuid(const Device& device);

}  // namespace inoq::ext4
