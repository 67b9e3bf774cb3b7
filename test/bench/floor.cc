// The read floor: the least that any scanner must do. It reads the used part of each inode table and counts
// the inodes of one owner, verifying nothing. Only for the benchmark's own images: no meta_bg, and a
// little-endian host. Usage: floor IMAGE THREADS UID [direct]
// A cold device is read fastest with `direct`: O_DIRECT, into huge pages.
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <span>
#include <string>
#include <thread>
#include <vector>

namespace {

constexpr uint64_t kCachedChunk = uint64_t{256} * 1024;
constexpr uint64_t kHugePage = uint64_t{2} << 20;
constexpr uint64_t kPage = 4096;
constexpr uint64_t kInodeTableUnused = 0x1;

struct Chunk {
  uint64_t offset;
  uint64_t length;
};

using Buffer = std::span<char>;

// Never freed.
Buffer allocate(uint64_t size) {
  const uint64_t alignment = size == kHugePage ? kHugePage : kPage;
  void* const memory = std::aligned_alloc(alignment, (size + kPage - 1) / kPage * kPage);
  if (size == kHugePage) madvise(memory, size, MADV_HUGEPAGE);
  return {static_cast<char*>(memory), size};
}

void readInto(Buffer buffer, int fd, Chunk chunk) {
  if (pread(fd, buffer.data(), chunk.length, static_cast<off_t>(chunk.offset)) !=
      static_cast<ssize_t>(chunk.length)) {
    std::perror("floor");
    std::_Exit(1);
  }
}

template <typename Field>
uint64_t get(const Buffer& buffer, uint64_t offset) {
  Field value{};
  std::memcpy(&value, &buffer[offset], sizeof value);
  return value;
}

std::vector<Chunk> usedChunks(int fd, const Buffer& superblock, uint64_t chunkBytes) {
  const uint64_t blockSize = uint64_t{1024} << get<uint32_t>(superblock, 24);
  const uint64_t inodesPerGroup = get<uint32_t>(superblock, 40);
  const uint64_t descriptorSize = get<uint16_t>(superblock, 254);
  const Buffer descriptors = allocate(get<uint32_t>(superblock, 0) / inodesPerGroup * descriptorSize);
  readInto(descriptors, fd, {(get<uint32_t>(superblock, 20) + 1) * blockSize, descriptors.size()});
  std::vector<Chunk> chunks;
  for (uint64_t at = 0; at < descriptors.size(); at += descriptorSize) {
    if ((get<uint16_t>(descriptors, at + 18) & kInodeTableUnused) != 0) continue;
    const uint64_t table = get<uint32_t>(descriptors, at + 8) * blockSize;
    const uint64_t used =
        (inodesPerGroup - get<uint16_t>(descriptors, at + 28)) * get<uint16_t>(superblock, 88);
    for (uint64_t done = 0; done < used; done += chunkBytes) {
      chunks.push_back({table + done, std::min(chunkBytes, (used - done + kPage - 1) / kPage * kPage)});
    }
  }
  return chunks;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> args(argv, argv + argc);
  if (args.size() < 4) {
    std::fputs("usage: floor IMAGE THREADS UID [direct]\n", stderr);
    return 2;
  }
  const int fd = open(args[1].c_str(), O_RDONLY);
  const uint64_t uid = std::stoull(args[3]);
  const bool isDirect = args.size() > 4;
  const int tables = isDirect ? open(args[1].c_str(), O_RDONLY | O_DIRECT) : fd;
  const uint64_t chunkBytes = isDirect ? kHugePage : kCachedChunk;
  const Buffer superblock = allocate(1024);
  readInto(superblock, fd, {1024, superblock.size()});
  const uint64_t inodeSize = get<uint16_t>(superblock, 88);
  const std::vector<Chunk> chunks = usedChunks(fd, superblock, chunkBytes);

  std::atomic<size_t> next = 0;
  std::atomic<uint64_t> matches = 0;
  const auto work = [&] {
    const Buffer buffer = allocate(chunkBytes);
    uint64_t found = 0;
    for (size_t index = next++; index < chunks.size(); index = next++) {
      readInto(buffer, tables, chunks[index]);
      for (uint64_t at = 0; at < chunks[index].length; at += inodeSize) {
        found += get<uint16_t>(buffer, at + 2) == uid ? 1 : 0;
      }
    }
    matches += found;
  };
  std::vector<std::thread> threads(std::stoul(args[2]));
  for (std::thread& thread : threads) thread = std::thread(work);
  for (std::thread& thread : threads) thread.join();
  std::puts(std::to_string(matches).c_str());
  return 0;
}
