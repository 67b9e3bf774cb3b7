#include "ext4/volume.h"

#include <algorithm>

#include "ext4/crc.h"

namespace inoq::ext4 {
namespace {

size_t countZeros(Bytes bits) {
  size_t ones = 0;
  size_t at = 0;
  for (; bits.holds(at, 8); at += 8) ones += static_cast<size_t>(std::popcount(bits.u64(at)));
  for (; at < bits.size(); ++at) ones += static_cast<size_t>(std::popcount(bits.u8(at)));
  return bits.size() * 8 - ones;
}

bool hasAnyFrom(Bytes bitmap, uint32_t first, uint32_t end) {
  for (; first < end && first % 8 != 0; ++first) {
    if ((bitmap.u8(first / 8) >> first % 8 & 1) != 0) return true;
  }
  if (first >= end) return false;
  const Bytes rest = bitmap.slice(first / 8, (end - first) / 8);
  return countZeros(rest) != rest.size() * 8;
}

}  // namespace

Volume::Volume(std::string path, IoGate& gate, const RecoveryOptions& options)
    : device_(std::move(path), gate), super_(readSuperblock(device_)) {
  checkExternalJournals(options.journals, gate);
  // Held back, so that an unusable device gets one message, and what the journal mends gets none.
  std::vector<std::string> problems = loadGroups();
  if (recover(options)) {
    problems = loadGroups();
    recount();
  }
  if (super_.backupBlock != 0) {
    control().warn(cat(device_.path(), ": the primary superblock is damaged; using the backup at block ",
                       super_.backupBlock));
  }
  for (const std::string& problem : problems) reportDamage(problem);
  census_.choose(super_, groups_);
  if (recovery_.state == Recovery::State::kReplayed) cleanUpOrphans();
}

std::vector<std::string> Volume::loadGroups() {
  std::vector<std::string> problems;
  if (blocksOnDevice() < super_.blockCount) {
    problems.push_back(cat("truncated: it holds ", blocksOnDevice(), " of the file system's ",
                           super_.blockCount, " blocks"));
  }
  groups_ = readGroups(device_, super_, [&](const std::string& problem) { problems.push_back(problem); });
  if (std::none_of(groups_.begin(), groups_.end(), [this](const Group& group) {
        return group.inodeTable != 0 && group.inodeTable < blocksOnDevice();
      })) {
    throw Failure("device", cat(device_.path(), ": no inode table can be read",
                                problems.empty() ? "" : ": " + problems.front()));
  }
  paidUp_.emplace(super_.inodeCount);
  return problems;
}

void Volume::useCache(CacheUse use) {
  device_.useCache(use);
  if (journal_) journal_->device().useCache(use);
}

// The writer may have lost its processor halfway, so the pauses add up to a quarter of a second.
bool Volume::Patience::pause() {
  constexpr int kPauses = 8;
  const int pauses = attempts_++;
  if (pauses == 0) return true;
  if (!volume_.mayBeLive() || volume_.vainWaitsLeft_.load() <= 0) return false;
  if (pauses > kPauses) return --volume_.vainWaitsLeft_, false;
  volume_.control().sleepUntil(std::chrono::steady_clock::now() +
                               std::chrono::milliseconds(1 << (pauses - 1)));
  return true;
}

bool Volume::isRecent(Time time) const {
  using std::chrono::nanoseconds;
  // The kernel's clock for files lags by a tick, and a small inode keeps whole seconds.
  const int64_t slack = (time.nanos == 0 ? Time::kNanosPerSecond : 0) + Time::kNanosPerSecond / 50;
  return time.totalNanos() >= nanoseconds(opened_.time_since_epoch()).count() - slack &&
         time.totalNanos() <= nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
}

bool Volume::hasChanged(uint32_t number) const {
  if (!mayBeLive()) return false;
  try {
    ReadBuffer buffer;
    const Inode inode = readInode(number, buffer);
    return inode.linkCount() == 0 || isRecent(inode.ctime());
  } catch (const Damage&) {
    return false;
  }
}

bool Volume::isChanging(uint32_t number) const {
  for (Patience patience(*this); mayBeLive() && patience.pause();) {
    if (hasChanged(number)) return true;
  }
  return false;
}

bool Volume::isGoneOrNew(uint32_t number) const {
  try {
    ReadBuffer buffer;
    const Inode inode = readInode(number, buffer);
    return isRecent(inode.linkCount() == 0 ? inode.ctime() : inode.crtime().value_or(Time{}));
  } catch (const Damage&) {
    return false;
  }
}

void Volume::reportDamage(uint32_t inode, const Damage& damage) const {
  if (!mayBeLive() || !isGoneOrNew(inode)) reportDamage(cat("inode ", inode, ": ", damage.what()));
}

void Volume::chargeBlock(uint32_t inode) const {
  // A damaged inode is charged each time that it is tried.
  constexpr uint64_t kSlack = 4;
  if (!paidUp_->contains(inode) && ++blocksCharged_ > kSlack * blocksOnDevice())
    throw Damage("the inodes claim more blocks than the device has");
}

Bytes Volume::readBlocks(uint64_t first, size_t count, ReadBuffer& buffer) const {
  if (first == 0 || first >= super_.blockCount || count > super_.blockCount - first) {
    throw Damage(cat("block ", first, " lies outside the file system"));
  }
  try {
    const ByteRange range = rangeOfBlocks(first, count);
    return device_.read(range.offset, range.length, buffer);
  } catch (const Damage& damage) {
    throw Damage(cat("block ", first, ": ", damage.what()));
  }
}

uint64_t Volume::inodeOffset(uint32_t number) const {
  const uint32_t group = (number - 1) / super_.inodesPerGroup;
  if (number == 0 || group >= groups_.size() || groups_[group].inodeTable == 0) {
    throw Damage(cat("there is no inode ", number));
  }
  return groups_[group].inodeTable * super_.blockSize +
         uint64_t{(number - 1) % super_.inodesPerGroup} * super_.inodeSize;
}

Inode Volume::readInode(uint32_t number, ReadBuffer& buffer) const {
  const uint64_t offset = inodeOffset(number);
  return retrying([&] {
    const Inode inode(number, device_.read(offset, super_.inodeSize, buffer));
    const std::string_view raw = inode.raw().text();
    if (raw.find_first_not_of('\0') == std::string_view::npos) return inode;
    if (super_.hasChecksums() && findBadChecksums(super_, {&inode, 1}) != 0)
      throw Damage("checksum mismatch");
    if (inode.linkCount() != 0 && !inode.isWellFormed()) throw Damage("impossible file type or extra size");
    return inode;
  });
}

Bytes Volume::readInodeBitmap(uint32_t group, ReadBuffer& buffer, Bytes given) const {
  if (census_.covers(group)) {
    return census_.bitmapOf(device_, super_, group, groups_[group],
                            [&] { return readRecordedBitmap(group, buffer, given); });
  }
  const Bytes bitmap = readRecordedBitmap(group, buffer, given);
  // On a live one those are files that were made since the scan began.
  if (!mayBeLive() && hasAnyFrom(bitmap, groups_[group].usedLimit, super_.inodesPerGroup)) {
    reportDamage(cat("descriptor of group ", group,
                     ": it counts inodes as never used that are in use; they are skipped"));
  }
  return bitmap;
}

Bytes Volume::readRecordedBitmap(uint32_t group, ReadBuffer& buffer, Bytes given) const {
  bool first = true;
  return retrying([&] {
    // A mounted file system changes the bitmap and its checksum after the descriptors were read.
    const Group current = std::exchange(first, false) ? groups_[group] : rereadGroup(device_, super_, group);
    const Bytes bitmap =
        given.empty() ? readBlocks(current.inodeBitmap, 1, buffer) : std::exchange(given, {});
    const Bytes bits = bitmap.slice(0, super_.inodesPerGroup / 8);
    if (super_.hasChecksums()) {
      const uint32_t crc = crc32c(super_.checksumSeed, bits);
      if (current.bitmapChecksum != (super_.descriptorSize >= 64 ? crc : crc & 0xffff)) {
        throw Damage("checksum mismatch");
      }
    } else if (!mayBeLive() && countZeros(bits) > current.freeInodes) {
      // Nothing else would show that files have dropped out of it.
      throw Damage("it has more free inodes than its descriptor counts");
    }
    return bitmap;
  });
}

}  // namespace inoq::ext4
