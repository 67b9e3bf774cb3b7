#include "engine/directory_jobs.h"

#include <algorithm>
#include <array>

#include "base/assert.h"
#include "ext4/directory.h"

namespace inoq {
namespace {

using Runs = std::span<const DirectoryRun>;

uint64_t endOf(const DirectoryRun& run) { return run.block + run.length; }

// The first runs that one range covers. An inline run stands alone.
Runs firstStretch(const ext4::Volume& volume, Runs runs) {
  constexpr uint64_t kWidestGap = 2;
  const uint64_t longest = std::min(ext4::kChecksumBatch, BulkRead::kLongestRange / volume.super().blockSize);
  size_t count = 1;
  while (count < runs.size() && runs[0].length != 0 &&
         runs[count].block - endOf(runs[count - 1]) <= kWidestGap &&
         endOf(runs[count]) - runs[0].block <= longest) {
    ++count;
  }
  return runs.first(count);
}

// Adds the first runs to `read`, as many as fit, and returns them.
Runs fill(const ext4::Volume& volume, Runs runs, BulkRead& read) {
  constexpr size_t kMostRuns = 1024;
  size_t count = 0;
  while (count < std::min(runs.size(), kMostRuns)) {
    const Runs stretch = firstStretch(volume, runs.subspan(count));
    const uint64_t first = stretch.front().block;
    if (stretch.front().length != 0 && !read.add(volume.rangeOfBlocks(first, endOf(stretch.back()) - first)))
      break;
    count += stretch.size();
  }
  return runs.first(count);
}

uint64_t bytesOf(const ext4::Volume& volume, Runs runs) {
  uint64_t blocks = 0;
  for (const DirectoryRun& run : runs) blocks += run.length;
  return blocks * volume.super().blockSize;
}

class PieceJob final : public Job {
 public:
  using Take = FunctionRef<void(EngineThread&, size_t, PieceReader)>;

  PieceJob(DirectoryBlocks& blocks, size_t number, Runs runs, Take take)
      : blocks_(blocks),
        volume_(blocks.target().volume()),
        number_(number),
        runs_(runs),
        take_(take),
        read_(volume_.device()) {}

  BulkRead* plan() override {
    const size_t taken = fill(volume_, runs_, read_).size();
    INOQ_ASSERT(taken == runs_.size());
    return &read_;
  }

  void run(EngineThread& thread) override {
    take_(thread, number_, [&](EntriesVisitor visit) {
      size_t range = 0;
      for (Runs rest = runs_; !rest.empty();) {
        const Runs stretch = firstStretch(volume_, rest);
        rest = rest.subspan(stretch.size());
        const DirectoryRun& first = stretch.front();
        if (first.length == 0) {
          guarded(first, [&] { visit(first, blocks_.inlineEntries(first)); });
        } else {
          visitStretch(thread, stretch, range++, visit);
        }
      }
    });
    volume_.control().progressDone += bytesOf(volume_, runs_);
  }

 private:
  void guarded(const DirectoryRun& run, FunctionRef<void()> read) {
    try {
      read();
    } catch (const Damage& damage) {
      blocks_.reportDamage(run.inode, damage);
    }
  }

  void visitStretch(EngineThread& thread, Runs stretch, size_t range, EntriesVisitor visit) {
    const size_t blockSize = volume_.super().blockSize;
    Bytes bytes;
    try {
      bytes = read_.get(range, thread.bulk);
    } catch (const Damage&) {
      bytes = {};  // Each block is tried by itself below.
    }

    std::array<Bytes, ext4::kChecksumBatch> blocks;
    std::array<uint32_t, ext4::kChecksumBatch> seeds{};
    size_t count = 0;
    for (const DirectoryRun& run : stretch) {
      for (uint64_t block = run.block; block < endOf(run); ++block, ++count) {
        if (!bytes.empty())
          blocks[count] = bytes.slice((block - stretch.front().block) * blockSize, blockSize);
        seeds[count] = run.checksumSeed;
      }
    }
    volume_.control().directoryBlocks += count;
    const uint64_t bad = bytes.empty() ? UINT64_MAX
                         : volume_.super().hasChecksums()
                             ? ext4::findBadDirectoryBlocks({blocks.data(), count}, seeds)
                             : 0;

    size_t index = 0;
    for (const DirectoryRun& run : stretch) {
      for (uint64_t block = run.block; block < endOf(run); ++block, ++index) {
        bool isSound = (bad >> index & 1) == 0;
        try {
          if (isSound) visit(run, blocks[index]);
        } catch (const Damage&) {
          isSound = false;
        }
        if (isSound) continue;
        guarded(run, [&] {
          visit(run, ext4::readDirectoryBlock(volume_, block, run.checksumSeed, thread.single));
        });
      }
    }
  }

  DirectoryBlocks& blocks_;
  const ext4::Volume& volume_;
  const size_t number_;
  const Runs runs_;
  const Take take_;
  BulkRead read_;
};

}  // namespace

DirectorySweep::DirectorySweep(DirectoryBlocks& blocks) : blocks_(blocks) {
  blocks.sort();
  const ext4::Volume& volume = blocks.target().volume();
  for (Runs rest = blocks.runs(); !rest.empty(); rest = rest.subspan(pieces_.back().size())) {
    BulkRead trial(volume.device());
    pieces_.push_back(fill(volume, rest, trial));
  }
}

void DirectorySweep::run(Engine& engine, FunctionRef<bool(size_t)> needsReading, PieceJob::Take take) const {
  const auto toRead = [&](size_t piece) { return needsReading(piece) ? pieces_[piece] : Runs(); };
  for (size_t piece = 0; piece < pieces_.size(); ++piece)
    engine.control().progressTotal += bytesOf(blocks_.target().volume(), toRead(piece));
  size_t next = 0;
  engine.run([&]() -> std::unique_ptr<Job> {
    const size_t piece = next++;
    return piece < pieces_.size() ? std::make_unique<PieceJob>(blocks_, piece, toRead(piece), take) : nullptr;
  });
}

}  // namespace inoq
