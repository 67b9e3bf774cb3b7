#include "engine/inode_reader.h"

#include <algorithm>
#include <array>

#include "base/assert.h"

namespace inoq {
namespace {

// Copying this much in vain costs less than another call.
constexpr uint64_t kWidestGap = uint64_t{16} * 1024;

// The first of `numbers` that lie in one group, close together, within one range.
std::span<const uint32_t> firstRun(const ext4::Superblock& super, std::span<const uint32_t> numbers) {
  const uint64_t step = kWidestGap / super.inodeSize + 1;
  const uint64_t first = numbers[0];
  const uint64_t groupEnd = ((first - 1) / super.inodesPerGroup + 1) * super.inodesPerGroup;
  const uint64_t last = std::min(groupEnd, first + BulkRead::kLongestRange / super.inodeSize - 1);
  size_t count = std::min<size_t>(numbers.size(), last - first + 1);
  if (numbers[count - 1] != first + count - 1) {  // They are not simply consecutive.
    for (count = 1;
         count < numbers.size() && numbers[count] <= last && numbers[count] - numbers[count - 1] <= step;)
      ++count;
  }
  return numbers.first(count);
}

}  // namespace

ByteRange InodeReader::rangeOf(Numbers run) const {
  return {volume_.inodeOffset(run.front()),
          uint64_t{run.back() - run.front() + 1} * volume_.super().inodeSize};
}

size_t InodeReader::choose(Numbers numbers) {
  INOQ_ASSERT(runs_.empty() && std::ranges::is_sorted(numbers));
  size_t taken = 0;
  while (taken < numbers.size()) {
    const Numbers run = firstRun(volume_.super(), numbers.subspan(taken));
    if (!read_.add(rangeOf(run))) break;
    runs_.push_back(run);
    taken += run.size();
  }
  return taken;
}

void InodeReader::deliver(EngineThread& thread, InodeConsumer& consumer) {
  for (size_t index = 0; index < runs_.size(); ++index) {
    volume_.control().throwIfEnded();
    Bytes table;
    try {
      table = read_.get(index, thread.bulk);
    } catch (const Damage& damage) {
      salvage(thread, runs_[index], damage, consumer);
      continue;
    }
    deliverRun(thread, runs_[index], table, consumer);
  }
  consumer.endSlice(thread);
}

// One bad sector is not to cost its neighbours.
void InodeReader::salvage(EngineThread& thread, Numbers run, const Damage& damage,
                          InodeConsumer& consumer) const {
  const ByteRange range = rangeOf(run);
  const uint64_t blockSize = volume_.super().blockSize;
  if (range.offset / blockSize == (range.end() - 1) / blockSize || range.offset >= volume_.device().size()) {
    consumer.noteLoss();
    return volume_.reportDamage(cat("inodes ", run.front(), " to ", run.back(), " at block ",
                                    range.offset / blockSize, ": ", damage.what()));
  }
  const auto blockOf = [&](uint32_t number) { return volume_.inodeOffset(number) / blockSize; };
  for (size_t first = 0, next = 0; first < run.size(); first = next) {
    while (next < run.size() && blockOf(run[next]) == blockOf(run[first])) ++next;
    const Numbers part = run.subspan(first, next - first);
    Bytes table;
    try {
      table = volume_.device().read(rangeOf(part).offset, rangeOf(part).length, thread.bulk);
    } catch (const Damage& again) {
      salvage(thread, part, again, consumer);
      continue;
    }
    deliverRun(thread, part, table, consumer);
  }
}

void InodeReader::deliverRun(EngineThread& thread, Numbers run, Bytes table, InodeConsumer& consumer) const {
  const ext4::Superblock& super = volume_.super();
  std::array<ext4::Inode, ext4::kChecksumBatch> batch;
  for (size_t done = 0; done < run.size(); done += batch.size()) {
    const std::span<ext4::Inode> inodes(batch.data(), std::min(batch.size(), run.size() - done));
    for (size_t i = 0; i < inodes.size(); ++i) {
      const uint32_t number = run[done + i];
      inodes[i] = {number, table.slice(size_t{number - run[0]} * super.inodeSize, super.inodeSize)};
    }
    const uint64_t bad = super.hasChecksums() ? ext4::findBadChecksums(super, inodes) : 0;
    size_t first = 0;
    for (size_t i = 0; i < inodes.size(); ++i) {
      const bool isSound = (bad >> i & 1) == 0 && inodes[i].isWellFormed();
      if (isSound && inodes[i].linkCount() != 0) [[likely]] {
        continue;
      }
      consumer.take(thread, inodes.subspan(first, i - first));
      first = i + 1;
      if (!isSound) readAgain(thread, inodes[i].number(), consumer);
    }
    consumer.take(thread, inodes.subspan(first));
  }
}

void InodeReader::readAgain(EngineThread& thread, uint32_t number, InodeConsumer& consumer) const {
  ext4::Inode inode;
  try {
    inode = volume_.readInode(number, thread.single);
  } catch (const Damage& damage) {
    consumer.noteLoss();
    return volume_.reportDamage(number, damage);
  }
  // A mounted file system marks an inode as used before it fills it in.
  if (inode.mode() == 0 && number >= volume_.super().firstInode && !volume_.mayBeLive() && areMarkedUsed_)
    return volume_.reportDamage(number, Damage("it is marked as in use, but blank"));
  if (inode.linkCount() != 0) consumer.take(thread, {&inode, 1});
}

}  // namespace inoq
