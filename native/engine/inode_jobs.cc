#include "engine/inode_jobs.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <optional>
#include <string>

#include "base/assert.h"
#include "engine/inode_reader.h"

namespace inoq {
namespace {

// Neighbouring inodes of one group.
struct Slice {
  uint32_t first;
  uint32_t count;
  uint32_t last() const { return first + (count - 1); }
};

uint32_t inodesPerSlice(const Target& target) {
  return static_cast<uint32_t>(BulkRead::kReach / target.super().inodeSize);
}

// Goes through the slices of a table.
class Slices {
 public:
  explicit Slices(const Target& target) : target_(target) {}

  std::optional<Slice> next() {
    const std::vector<ext4::Group>& groups = target_.volume().groups();
    for (; group_ < groups.size() && done_ == groups[group_].usedLimit; done_ = 0) ++group_;
    if (group_ == groups.size()) return std::nullopt;
    const uint32_t count = std::min(inodesPerSlice(target_), groups[group_].usedLimit - done_);
    return Slice{group_ * target_.super().inodesPerGroup + 1 + std::exchange(done_, done_ + count), count};
  }

 private:
  const Target& target_;
  uint32_t group_ = 0;
  uint32_t done_ = 0;
};

// Its inodes are listed only when its turn comes, since thousands of such jobs may be waiting.
class SliceJob : public Job {
 public:
  SliceJob(const Target& target, Slice slice, bool areMarkedUsed, InodeConsumer& consumer)
      : target_(target), slice_(slice), reader_(target, areMarkedUsed), consumer_(consumer) {}

  BulkRead* plan() final {
    list(slice_, numbers_);
    const size_t taken = reader_.choose(numbers_);
    INOQ_ASSERT(taken == numbers_.size());
    return &reader_.read();
  }

  void run(EngineThread& thread) final {
    reader_.deliver(thread, consumer_);
    target_.volume().control().progressDone += uint64_t{slice_.count} * target_.super().inodeSize;
  }

 private:
  virtual void list(Slice slice, std::vector<uint32_t>& numbers) = 0;

  const Target& target_;
  const Slice slice_;
  std::vector<uint32_t> numbers_;
  InodeReader reader_;
  InodeConsumer& consumer_;
};

class UsedInodesJob final : public SliceJob {
 public:
  // `bits` is its part of the bitmap, or empty if that is damaged.
  UsedInodesJob(const Target& target, Slice slice, std::string_view bits, InodeConsumer& consumer)
      : SliceJob(target, slice, !bits.empty(), consumer), bits_(bits) {}

 private:
  void list(Slice slice, std::vector<uint32_t>& numbers) override {
    numbers.resize(slice.count);
    if (bits_.empty()) return std::iota(numbers.begin(), numbers.end(), slice.first);
    bits_.resize(divideRoundingUp(bits_.size(), 8) * 8);
    size_t count = 0;
    for (uint32_t base = 0; base < slice.count; base += 64) {
      const uint64_t within =
          slice.count - base >= 64 ? UINT64_MAX : (uint64_t{1} << (slice.count - base)) - 1;
      for (uint64_t word = Bytes(bits_).u64(base / 8) & within; word != 0; word &= word - 1)
        numbers[count++] = slice.first + base + static_cast<uint32_t>(std::countr_zero(word));
    }
    numbers.resize(count);
  }

  std::string bits_;
};

class MembersJob final : public SliceJob {
 public:
  MembersJob(const Target& target, Slice slice, ext4::InodeSet& members, InodeConsumer& consumer)
      : SliceJob(target, slice, true, consumer), members_(members) {}

 private:
  void list(Slice slice, std::vector<uint32_t>& numbers) override {
    members_.forEachIn(slice.first, slice.last(),
                       [&](uint32_t number) { return numbers.push_back(number), true; });
    ext4::InodeSet::Removals taken(members_);
    for (const uint32_t number : numbers) taken.add(number);
  }

  ext4::InodeSet& members_;
};

// Reads the inode bitmaps of a few groups, and adds the jobs for their tables. Freed inodes still look like
// files, so the bitmap decides.
class BitmapsJob final : public Job {
 public:
  BitmapsJob(Engine& engine, const Target& target, InodeConsumer& consumer)
      : engine_(engine), target_(target), consumer_(consumer), read_(target.volume().device(), true) {}

  bool add(uint32_t group) {
    constexpr size_t kMostGroups = 8;
    const ext4::Volume& volume = target_.volume();
    if (groups_.size() == kMostGroups ||
        !read_.add(volume.rangeOfBlocks(volume.groups()[group].inodeBitmap, 1)))
      return false;
    groups_.push_back(group);
    return true;
  }

  BulkRead* plan() override { return &read_; }

  void run(EngineThread& thread) override {
    for (size_t index = 0; index < groups_.size(); ++index) {
      const std::string_view bitmap = bitmapOf(index, thread).text();
      const uint32_t limit = target_.volume().groups()[groups_[index]].usedLimit;
      for (uint32_t done = 0; done < limit; done += inodesPerSlice(target_)) {
        const Slice slice{groups_[index] * target_.super().inodesPerGroup + 1 + done,
                          std::min(inodesPerSlice(target_), limit - done)};
        const auto bits = bitmap.empty() ? bitmap : bitmap.substr(done / 8, divideRoundingUp(slice.count, 8));
        engine_.add(std::make_unique<UsedInodesJob>(target_, slice, bits, consumer_));
      }
    }
  }

 private:
  Bytes bitmapOf(size_t index, EngineThread& thread) {
    const ext4::Volume& volume = target_.volume();
    Bytes given;
    try {
      given = read_.get(index, thread.bulk);
    } catch (const Damage&) {
      given = {};  // The volume tries again, and says what is wrong.
    }
    try {
      return volume.readInodeBitmap(groups_[index], thread.single, given);
    } catch (const Damage& damage) {
      volume.reportDamage(
          cat("inode bitmap of group ", groups_[index], ": ", damage.what(), "; going by link counts"));
      return {};
    }
  }

  Engine& engine_;
  const Target& target_;
  InodeConsumer& consumer_;
  BulkRead read_;
  std::vector<uint32_t> groups_;
};

class ChosenInodesJob final : public Job {
 public:
  ChosenInodesJob(const Target& target, std::shared_ptr<const std::vector<uint32_t>> numbers,
                  std::shared_ptr<InodeConsumer> consumer)
      : numbers_(std::move(numbers)), consumer_(std::move(consumer)), reader_(target, true) {}

  size_t chooseFrom(size_t first) { return reader_.choose(std::span(*numbers_).subspan(first)); }
  BulkRead* plan() override { return &reader_.read(); }
  void run(EngineThread& thread) override { reader_.deliver(thread, *consumer_); }

 private:
  const std::shared_ptr<const std::vector<uint32_t>> numbers_;
  const std::shared_ptr<InodeConsumer> consumer_;
  InodeReader reader_;
};

}  // namespace

void sweepTable(Engine& engine, const Target& target, InodeConsumer& consumer) {
  const std::vector<ext4::Group>& groups = target.volume().groups();
  size_t slices = 0;
  for (const ext4::Group& group : groups) slices += divideRoundingUp(group.usedLimit, inodesPerSlice(target));
  engine.control().progressTotal += target.tableBytes();
  uint32_t next = 0;
  engine.run(
      [&] {
        std::unique_ptr<BitmapsJob> job;
        for (; next < groups.size(); ++next) {
          if (groups[next].usedLimit == 0) continue;
          if (!job) job = std::make_unique<BitmapsJob>(engine, target, consumer);
          if (!job->add(next)) break;
        }
        return job;
      },
      slices);
}

void sweepMembers(Engine& engine, const Target& target, ext4::InodeSet& members, InodeConsumer& consumer) {
  const auto nextWithMembers = [&](Slices& slices) {
    std::optional<Slice> slice = slices.next();
    while (slice && !members.hasAnyIn(slice->first, slice->last())) slice = slices.next();
    return slice;
  };
  size_t count = 0;
  for (Slices slices(target); const auto slice = nextWithMembers(slices); ++count)
    engine.control().progressTotal += uint64_t{slice->count} * target.super().inodeSize;
  if (count == 0) return;
  Slices slices(target);
  engine.run(
      [&] {
        const std::optional<Slice> slice = nextWithMembers(slices);
        return slice ? std::make_unique<MembersJob>(target, *slice, members, consumer) : nullptr;
      },
      count);
}

void addInodeJobs(Engine& engine, const Target& target, std::span<const uint32_t> numbers,
                  const std::shared_ptr<InodeConsumer>& consumer) {
  const auto shared = std::make_shared<const std::vector<uint32_t>>(numbers.begin(), numbers.end());
  for (size_t taken = 0; taken < numbers.size();) {
    auto job = std::make_unique<ChosenInodesJob>(target, shared, consumer);
    taken += job->chooseFrom(taken);
    engine.add(std::move(job));
  }
}

}  // namespace inoq
