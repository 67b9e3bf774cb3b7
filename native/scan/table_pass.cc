#include "scan/table_pass.h"

#include <numeric>

namespace inoq {
namespace {

constexpr uint32_t kSliceBytes = 2 << 20;

struct Slice {
  uint32_t first;
  uint32_t count;

  uint32_t last() const { return first + (count - 1); }
};

std::vector<Slice> slicesOf(const ext4::Volume& volume) {
  const ext4::Superblock& super = volume.super();
  const uint32_t most = kSliceBytes / super.inodeSize;
  std::vector<Slice> slices;
  uint32_t base = 1;
  for (const ext4::Group& group : volume.groups()) {
    for (uint32_t done = 0; done < group.usedLimit; done += most) {
      slices.push_back({base + done, std::min(most, group.usedLimit - done)});
    }
    base += super.inodesPerGroup;
  }
  return slices;
}

// Freed inodes still look like files, so the bitmap decides.
void listInUse(Target& target, Slice slice, ReadBuffer& buffer, std::vector<uint32_t>& numbers) {
  const ext4::Volume& volume = target.volume;
  const uint32_t group = (slice.first - 1) / volume.super().inodesPerGroup;
  const uint32_t start = (slice.first - 1) % volume.super().inodesPerGroup;
  numbers.resize(slice.count);
  Bytes bitmap;
  try {
    bitmap = volume.readInodeBitmap(group, buffer);
  } catch (const Damage& damage) {
    volume.reportDamage(cat("inode bitmap of group ", group, ": ", damage.what(), "; going by link counts"));
    target.groupsWithoutBitmap.insert(group + 1);
    return std::iota(numbers.begin(), numbers.end(), slice.first);
  }
  size_t count = 0;
  for (uint32_t i = 0; i < slice.count;) {
    const uint32_t bit = start + i;
    if (bit % 64 == 0 && slice.count - i >= 64 && bitmap.u64(bit / 8) == UINT64_MAX) {
      for (const uint32_t end = i + 64; i < end; ++i) numbers[count++] = slice.first + i;
    } else {
      numbers[count] = slice.first + i++;
      count += bitmap.u8(bit / 8) >> (bit % 8) & 1;
    }
  }
  numbers.resize(count);
}

using Lister = FunctionRef<void(Slice, ReadBuffer&, std::vector<uint32_t>&)>;

void pass(Crew& crew, Target& target, const std::vector<Slice>& slices, Lister list, SliceHandler handle) {
  struct Prepared {
    uint64_t bytes;
    std::vector<uint32_t> numbers;
    ReadAhead ahead;
  };
  Control& control = crew.session().control;
  const uint64_t inodeSize = target.volume.super().inodeSize;
  for (const Slice& slice : slices) control.progressTotal += slice.count * inodeSize;
  WorkQueue queue(slices.size());
  crew.run(slices.size(), [&](Worker& worker) {
    workAhead(
        queue, crew.size(),
        [&](size_t index) {
          std::vector<uint32_t> numbers;
          list(slices[index], worker.blocks, numbers);
          ReadAhead ahead = InodeReader::announce(target, numbers);
          return Prepared{slices[index].count * inodeSize, std::move(numbers), std::move(ahead)};
        },
        [&](const Prepared& slice) {
          handle(worker, slice.numbers);
          worker.pause();
          control.progressDone += slice.bytes;
        });
  });
}

}  // namespace

void passOverTable(Crew& crew, Target& target, SliceHandler handle) {
  pass(
      crew, target, slicesOf(target.volume),
      [&](Slice slice, ReadBuffer& buffer, std::vector<uint32_t>& numbers) {
        listInUse(target, slice, buffer, numbers);
      },
      handle);
}

void passOverMembers(Crew& crew, Target& target, ext4::InodeSet& members, SliceHandler handle) {
  std::vector<Slice> slices = slicesOf(target.volume);
  std::erase_if(slices, [&](const Slice& slice) { return !members.hasAnyIn(slice.first, slice.last()); });
  pass(
      crew, target, slices,
      [&](Slice slice, ReadBuffer&, std::vector<uint32_t>& numbers) {
        members.forEachIn(slice.first, slice.last(),
                          [&](uint32_t number) { return numbers.push_back(number), true; });
        ext4::InodeSet::Removals taken(members);
        for (const uint32_t number : numbers) taken.add(number);
      },
      handle);
}

}  // namespace inoq
