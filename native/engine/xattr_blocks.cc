#include "engine/xattr_blocks.h"

#include <algorithm>
#include <cstring>
#include <iterator>
#include <span>

#include "base/assert.h"
#include "ext4/packed_inode.h"

namespace inoq {
namespace {

constexpr size_t kSmallestBatch = size_t{2} << 20;
// A rare match is not to wait for the end of a long scan.
constexpr uint64_t kLongestWait = 4096;

}  // namespace

// Memory for batches, which is used again: the kernel would have to clear fresh pages.
class XattrBlockQueue::SlabPool {
 public:
  explicit SlabPool(uint64_t budget)
      : slabSize(std::clamp<uint64_t>(budget / 2, uint64_t{128} * 1024, MappedMemory::kHugePage)) {}

  MappedMemory take() {
    const std::lock_guard lock(mutex_);
    if (free_.empty())
      return MappedMemory(slabSize, taken_++ > 0 && slabSize == MappedMemory::kHugePage
                                        ? MappedMemory::Pages::kHuge
                                        : MappedMemory::Pages::kSmall);
    MappedMemory slab = std::move(free_.back());
    free_.pop_back();
    return slab;
  }

  void giveBack(std::vector<MappedMemory>& slabs) {
    const std::lock_guard lock(mutex_);
    std::ranges::move(slabs, std::back_inserter(free_));
  }

  const size_t slabSize;

 private:
  std::mutex mutex_;
  std::vector<MappedMemory> free_;
  size_t taken_ = 0;
};

// Copies of inodes, and their blocks.
class XattrBlockQueue::Batch {
 public:
  struct Entry {
    uint64_t block;
    const char* inode;
  };

  explicit Batch(std::shared_ptr<SlabPool> pool) : pool_(std::move(pool)) {}
  Batch(const Batch&) = delete;
  Batch& operator=(const Batch&) = delete;
  ~Batch() { pool_->giveBack(slabs_); }

  void add(uint64_t block, std::string_view packed) {
    if (packed.size() > left_) {
      slabs_.push_back(pool_->take());
      left_ = pool_->slabSize;
    }
    uint8_t* const copy =
        slabs_.back().data() + pool_->slabSize - std::exchange(left_, left_ - packed.size());
    entries.push_back({block, static_cast<const char*>(std::memcpy(copy, packed.data(), packed.size()))});
    bytes += packed.size() + sizeof(Entry);
  }

  std::vector<Entry> entries;
  size_t bytes = 0;
  size_t nextReview = kSmallestBatch;

 private:
  const std::shared_ptr<SlabPool> pool_;
  std::vector<MappedMemory> slabs_;
  size_t left_ = 0;
};

class XattrBlockQueue::BlocksJob final : public Job {
 public:
  using Entries = std::span<const Batch::Entry>;

  BlocksJob(const XattrBlockQueue& queue, std::shared_ptr<const Batch> batch)
      : volume_(queue.target_.volume()),
        consumer_(queue.consumer_),
        batch_(std::move(batch)),
        read_(volume_.device()) {}

  // Takes as many of the sorted entries as fit, and returns how many.
  size_t choose(Entries entries) {
    const uint64_t longest = BulkRead::kLongestRange / volume_.super().blockSize;
    size_t taken = 0;
    while (taken < entries.size()) {
      const uint64_t first = entries[taken].block;
      size_t end = taken + 1;
      while (end < entries.size() && entries[end].block - entries[end - 1].block <= 1 &&
             entries[end].block - first < longest)
        ++end;
      if (!read_.add(volume_.rangeOfBlocks(first, entries[end - 1].block - first + 1))) break;
      runs_.push_back(entries.subspan(taken, end - taken));
      taken = end;
    }
    return taken;
  }

  BulkRead* plan() override { return &read_; }

  void run(EngineThread& thread) override {
    const ext4::Superblock& super = volume_.super();
    for (size_t index = 0; index < runs_.size(); ++index) {
      const Entries run = runs_[index];
      for (const Batch::Entry& entry : run) {
        for (size_t line = 0; line < 8; ++line) prefetchLine(entry.inode + 64 * line);
      }
      Bytes blocks;
      try {
        blocks = read_.get(index, thread.bulk);
      } catch (const Damage&) {
        blocks = {};  // Each inode tries its own block again, and says what is wrong.
      }
      for (const Batch::Entry& entry : run) {
        const Bytes block =
            blocks.empty() ? blocks
                           : blocks.slice((entry.block - run[0].block) * super.blockSize, super.blockSize);
        consumer_.takeWithBlock(thread, ext4::PackedInode(entry.inode, super.inodeSize).unpack(thread.single),
                                block);
      }
    }
    consumer_.endSlice(thread);
  }

 private:
  const ext4::Volume& volume_;
  Consumer& consumer_;
  const std::shared_ptr<const Batch> batch_;
  BulkRead read_;
  std::vector<Entries> runs_;  // one for each range
};

XattrBlockQueue::XattrBlockQueue(Engine& engine, const Target& target, Consumer& consumer)
    : engine_(engine),
      target_(target),
      consumer_(consumer),
      lanes_(engine.threadCount()),
      slabs_(std::make_shared<SlabPool>(engine.memory().sortingQueue())) {}

XattrBlockQueue::~XattrBlockQueue() = default;

void XattrBlockQueue::add(EngineThread& thread, const ext4::Inode& inode) {
  Lane& lane = lanes_[thread.index];
  lane.blocks.push_back(inode.xattrBlock(target_.super()));
  INOQ_ASSERT(lane.blocks.back() != 0);
  ext4::PackedInode::append(inode, lane.inodes);
}

// Where the blocks lie far apart, a larger batch may fill the gaps. That does not matter if they are cached.
bool XattrBlockQueue::isWorthReading(const Batch& batch) const {
  const ext4::Volume& volume = target_.volume();
  const Device& device = volume.device();
  const auto isCached = [&](const Batch::Entry& entry) {
    return device.cacheUse() != CacheUse::kBypass &&
           device.cachedPages().includes(volume.rangeOfBlocks(entry.block, 1).offset);
  };
  if (isCached(batch.entries.front()) && isCached(batch.entries.back())) return true;
  std::vector<uint64_t> windows;
  windows.reserve(batch.entries.size());
  for (const Batch::Entry& entry : batch.entries)
    windows.push_back(volume.rangeOfBlocks(entry.block, 1).offset / BulkRead::kWidestGap);
  std::ranges::sort(windows);
  const auto touched = static_cast<uint64_t>(std::unique(windows.begin(), windows.end()) - windows.begin());
  constexpr uint64_t kTolerableExcess = 3;
  return touched * BulkRead::kWidestGap <= kTolerableExcess * batch.entries.size() * volume.super().blockSize;
}

void XattrBlockQueue::commit(EngineThread& thread) {
  Lane& lane = lanes_[thread.index];
  const bool hasWaitedLong = slicesWaited_.fetch_add(1, std::memory_order_relaxed) >= kLongestWait;
  if (lane.blocks.empty() && !hasWaitedLong) return;

  std::unique_lock lock(mutex_);
  const uint64_t budget = engine_.memory().sortingQueue();
  if (!gathering_) gathering_ = std::make_shared<Batch>(slabs_);
  Batch& batch = *gathering_;
  std::string_view rest = lane.inodes.view();
  for (const uint64_t block : lane.blocks) {
    const size_t size = ext4::PackedInode(rest.data(), target_.super().inodeSize).size();
    batch.add(block, rest.substr(0, size));
    rest.remove_prefix(size);
  }
  lane.inodes.clear();
  lane.blocks.clear();

  const bool isDue = batch.bytes >= batch.nextReview;
  if (isDue) batch.nextReview *= 2;
  if (!hasWaitedLong && batch.bytes < budget && !(isDue && isWorthReading(batch))) return;
  const std::shared_ptr<Batch> full = std::exchange(gathering_, nullptr);
  slicesWaited_ = 0;
  lock.unlock();
  dispatch(full);
}

void XattrBlockQueue::dispatch(const std::shared_ptr<Batch>& batch) {
  std::ranges::sort(batch->entries, {}, &Batch::Entry::block);
  std::vector<std::unique_ptr<BlocksJob>> jobs;
  for (BlocksJob::Entries rest = batch->entries; !rest.empty();)
    rest = rest.subspan(jobs.emplace_back(std::make_unique<BlocksJob>(*this, batch))->choose(rest));
  // Each goes before the last, so they end up in disk order.
  for (; !jobs.empty(); jobs.pop_back()) engine_.addUrgent(std::move(jobs.back()));
}

void XattrBlockQueue::finish() {
  INOQ_ASSERT(std::ranges::all_of(lanes_, [](const Lane& lane) { return lane.blocks.empty(); }));
  // A consumer's `endSlice` can add to it again.
  while (gathering_) {
    dispatch(std::exchange(gathering_, nullptr));
    engine_.run([] { return nullptr; });
  }
}

}  // namespace inoq
