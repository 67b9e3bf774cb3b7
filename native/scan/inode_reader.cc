#include "scan/inode_reader.h"

#include <algorithm>

namespace inoq {
namespace {

using Numbers = std::span<const uint32_t>;

constexpr uint64_t kLongestRead = uint64_t{256} * 1024;
// Nothing is read ahead with O_DIRECT, so the device only sees what each thread asks for at once.
constexpr uint64_t kLongestDirectRead = uint64_t{2} << 20;
// Reading this much in vain costs less than another call.
constexpr uint64_t kWidestGap = uint64_t{16} * 1024;

// Cuts `numbers` into runs that lie in one group, no further apart than `gap`, within `longest` bytes.
template <class Visit>
void forEachRun(const ext4::Superblock& super, Numbers numbers, uint64_t gap, uint64_t longest,
                const Visit& visit) {
  const uint64_t step = gap / super.inodeSize + 1;
  while (!numbers.empty()) {
    const uint64_t first = numbers[0];
    const uint64_t groupEnd = ((first - 1) / super.inodesPerGroup + 1) * super.inodesPerGroup;
    const uint64_t last = std::min(groupEnd, first + std::max<uint64_t>(longest / super.inodeSize, 1) - 1);
    size_t count = std::min<size_t>(numbers.size(), last - first + 1);
    if (numbers[count - 1] != first + count - 1) {  // They are not simply consecutive.
      for (count = 1;
           count < numbers.size() && numbers[count] <= last && numbers[count] - numbers[count - 1] <= step;)
        ++count;
    }
    visit(numbers.first(count));
    numbers = numbers.subspan(count);
  }
}

ByteRange rangeOf(const ext4::Volume& volume, Numbers run) {
  return {volume.inodeOffset(run.front()), uint64_t{run.back() - run.front() + 1} * volume.super().inodeSize};
}

}  // namespace

ReadAhead InodeReader::announce(const Target& target, Numbers numbers) {
  ReadAhead ahead(*target.pageCache);
  forEachRun(target.volume.super(), numbers, kWidestGap, UINT32_MAX,
             [&](Numbers run) { ahead.request(rangeOf(target.volume, run), true); });
  return ahead;
}

void InodeReader::read(const Target& target, Numbers numbers, InodeVisitor visit) {
  const bool direct = target.volume.device().sweepsDirectly();
  forEachRun(target.volume.super(), numbers, kWidestGap, direct ? kLongestDirectRead : kLongestRead,
             [&](Numbers run) { readRun(target, run, visit); });
}

void InodeReader::readRun(const Target& target, Numbers numbers, InodeVisitor visit) {
  const ext4::Volume& volume = target.volume;
  const ext4::Superblock& super = volume.super();
  const ByteRange range = rangeOf(volume, numbers);
  Bytes table;
  try {
    table = volume.device().read(range.offset, range.length, table_, true);
  } catch (const Damage& damage) {
    if (range.length <= super.blockSize || range.offset >= volume.device().size()) {
      return volume.reportDamage(cat("inodes ", numbers.front(), " to ", numbers.back(), " at block ",
                                     range.offset / super.blockSize, ": ", damage.what()));
    }
    // One bad sector is not to cost its neighbours.
    const auto blockOf = [&](uint32_t number) { return volume.inodeOffset(number) / super.blockSize; };
    for (size_t first = 0, next = 0; first < numbers.size(); first = next) {
      while (next < numbers.size() && blockOf(numbers[next]) == blockOf(numbers[first])) ++next;
      readRun(target, numbers.subspan(first, next - first), visit);
    }
    return;
  }
  std::array<ext4::Inode, ext4::kChecksumBatch> batch;
  for (size_t done = 0; done < numbers.size(); done += batch.size()) {
    const size_t count = std::min(batch.size(), numbers.size() - done);
    for (size_t i = 0; i < count; ++i) {
      const uint32_t number = numbers[done + i];
      batch[i] = {number, table.slice(size_t{number - numbers[0]} * super.inodeSize, super.inodeSize)};
    }
    verify(target, {batch.data(), count}, visit);
  }
}

void InodeReader::verify(const Target& target, std::span<ext4::Inode> inodes, InodeVisitor visit) {
  const ext4::Superblock& super = target.volume.super();
  const uint64_t bad = super.hasChecksums() ? ext4::findBadChecksums(super, inodes) : 0;
  size_t first = 0;
  for (size_t i = 0; i < inodes.size(); ++i) {
    const bool isSound = (bad >> i & 1) == 0 && inodes[i].isWellFormed();
    if (isSound && inodes[i].linkCount() != 0) [[likely]] {
      continue;
    }
    visit(inodes.subspan(first, i - first));
    first = i + 1;
    if (!isSound) readAgain(target, inodes[i].number(), visit);
  }
  visit(inodes.subspan(first));
}

void InodeReader::readAgain(const Target& target, uint32_t number, InodeVisitor visit) {
  const ext4::Volume& volume = target.volume;
  ext4::Inode inode;
  try {
    inode = volume.readInode(number, single_);
    // A mounted file system marks an inode as used before it fills it in.
    if (inode.mode() == 0 && number >= volume.super().firstInode && !volume.mayBeLive() &&
        !target.groupsWithoutBitmap.contains((number - 1) / volume.super().inodesPerGroup + 1)) {
      throw Damage("it is marked as in use, but blank");
    }
  } catch (const Damage& damage) {
    return volume.reportDamage(number, damage);
  }
  if (inode.linkCount() != 0) visit({&inode, 1});
}

}  // namespace inoq
