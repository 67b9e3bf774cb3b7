#include "scan/directory_reader.h"

#include <algorithm>

namespace inoq {
namespace {

using Visit = FunctionRef<void(const DirectoryRun&, Bytes)>;

constexpr uint64_t kBlocksPerPiece = 256;
constexpr uint64_t kWidestGap = 2;

uint64_t endOf(const DirectoryRun& run) { return run.block + run.length; }

// Cuts a piece into stretches that one read of at most `longest` blocks covers. An inline run stands alone.
template <class Use>
void forEachStretch(DirectoryPiece piece, uint64_t longest, const Use& use) {
  while (!piece.empty()) {
    size_t count = 1;
    while (count < piece.size() && piece[0].length != 0 &&
           piece[count].block - endOf(piece[count - 1]) <= kWidestGap &&
           endOf(piece[count]) - piece[0].block <= longest) {
      ++count;
    }
    use(piece.first(count));
    piece = piece.subspan(count);
  }
}

void guarded(Target& target, const DirectoryRun& run, FunctionRef<void()> read) {
  try {
    read();
  } catch (const Damage& damage) {
    target.hasDamagedDirectory = true;
    target.volume.reportDamage(run.inode, damage);
  }
}

void readStretch(Target& target, DirectoryPiece stretch, ReadBuffer& buffer, Visit visit) {
  const ext4::Volume& volume = target.volume;
  const size_t blockSize = volume.super().blockSize;
  const uint64_t first = stretch.front().block;
  Bytes bytes;
  try {
    bytes = volume.readBlocks(first, endOf(stretch.back()) - first, buffer);
  } catch (const Damage&) {
    bytes = {};  // Each block is tried by itself below.
  }

  std::array<Bytes, ext4::kChecksumBatch> blocks;
  std::array<uint32_t, ext4::kChecksumBatch> seeds{};
  size_t count = 0;
  for (const DirectoryRun& run : stretch) {
    for (uint64_t block = run.block; block < endOf(run); ++block, ++count) {
      if (!bytes.empty()) blocks[count] = bytes.slice((block - first) * blockSize, blockSize);
      seeds[count] = run.checksumSeed;
    }
  }
  volume.control().directoryBlocks += count;
  const uint64_t bad = bytes.empty() ? UINT64_MAX
                       : volume.super().hasChecksums()
                           ? ext4::findBadDirectoryBlocks({blocks.data(), count}, seeds)
                           : 0;
  size_t index = 0;
  ReadBuffer single;
  for (const DirectoryRun& run : stretch) {
    for (uint64_t block = run.block; block < endOf(run); ++block, ++index) {
      bool isSound = (bad >> index & 1) == 0;
      try {
        if (isSound) visit(run, blocks[index]);
      } catch (const Damage&) {
        isSound = false;
      }
      if (!isSound)
        guarded(target, run,
                [&] { visit(run, ext4::readDirectoryBlock(volume, block, run.checksumSeed, single)); });
    }
  }
}

}  // namespace

std::vector<DirectoryPiece> cutIntoPieces(Target& target) {
  std::vector<DirectoryRun>& runs = target.directoryRuns;
  // Slices come nearly in order, which a merge sort gains from.
  std::ranges::stable_sort(runs, {}, [](const DirectoryRun& run) { return run.length == 0 ? 0 : run.block; });
  std::vector<DirectoryPiece> pieces;
  uint64_t blocks = 0;
  for (size_t first = 0, next = 0; next < runs.size();) {
    blocks += std::max<uint64_t>(runs[next++].length, 1);
    if (blocks < kBlocksPerPiece && next < runs.size()) continue;
    pieces.emplace_back(&runs[first], next - first);
    first = next;
    blocks = 0;
  }
  return pieces;
}

uint64_t bytesOf(const Target& target, DirectoryPiece piece) {
  uint64_t blocks = 0;
  for (const DirectoryRun& run : piece) blocks += run.length;
  return blocks * target.volume.super().blockSize;
}

ReadAhead announce(const Target& target, DirectoryPiece piece) {
  ReadAhead ahead(*target.pageCache);
  const uint64_t blockSize = target.volume.super().blockSize;
  forEachStretch(piece, UINT32_MAX, [&](DirectoryPiece stretch) {
    ahead.request(
        {stretch.front().block * blockSize, (endOf(stretch.back()) - stretch.front().block) * blockSize});
  });
  return ahead;
}

void readPiece(Target& target, DirectoryPiece piece, ReadBuffer& buffer, Visit visit) {
  forEachStretch(piece, ext4::kChecksumBatch, [&](DirectoryPiece stretch) {
    const DirectoryRun& run = stretch.front();
    if (run.length != 0) return readStretch(target, stretch, buffer, visit);
    guarded(target, run, [&] { visit(run, Bytes(target.inlineEntries[run.block])); });
  });
}

}  // namespace inoq
