// The whole paths of as many directories as fit, for all threads. On an aged MDT the files of a directory lie
// all over the table, and each would otherwise cost a climb to the root.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <string_view>

#include "base/cache_line.h"
#include "base/mapped_memory.h"
#include "base/memory_budget.h"
#include "lustre/fid.h"

namespace inoq {

// Threads may use it at once. Nothing is ever taken out.
class PathCache {
 public:
  // Null if the allowance has no room for one.
  static std::unique_ptr<PathCache> make(Allowance& allowance, uint64_t directories);

  PathCache(Allowance& allowance, size_t slotCount);
  PathCache(const PathCache&) = delete;
  PathCache& operator=(const PathCache&) = delete;
  ~PathCache() { allowance_.giveBack(slotCount_ * kBytesPerSlot); }

  std::optional<std::string_view> find(lustre::Fid directory) const {
    const uint8_t* const entry = entryOf(directory, [&](const uint8_t* one) {
      return lustre::Fid::littleEndian(Bytes(one, kPathAt), 0) == directory;
    });
    if (entry == nullptr) return std::nullopt;
    return Bytes(entry + kPathAt, Bytes(entry, kPathAt).u16(kPathLengthAt)).text();
  }

  // A thread's own stretch of the memory.
  struct Room {
    size_t start = 0, left = 0;
  };
  // It does nothing once it is full.
  void add(Room& room, lustre::Fid directory, std::string_view path);

  // These bring what `find` reads into the CPU's cache, in two steps.
  void prefetchSlot(lustre::Fid directory) const { prefetchLine(slotAt(lustre::FidHash()(directory))); }
  void prefetchPath(lustre::Fid directory) const {
    const uint8_t* const entry = guess(directory);
    for (size_t line = 0; entry != nullptr && line < 3; ++line) prefetchLine(entry + 64 * line);
  }
  bool isLikelyToHold(lustre::Fid directory) const { return guess(directory) != nullptr; }

 private:
  // A slot holds the high half of a hash, and where the entry starts.
  using Slot = uint64_t;
  static constexpr Slot kHashBits = ~Slot{UINT32_MAX};
  static constexpr size_t kMostSteps = 8;
  static constexpr size_t kTextPerSlot = 64;
  static constexpr size_t kBytesPerSlot = sizeof(Slot) + kTextPerSlot;

  // An entry is the FID, the length in two bytes, and the path.
  static constexpr size_t kPathLengthAt = sizeof(lustre::Fid), kPathAt = kPathLengthAt + sizeof(uint16_t);

  // The first entry with the directory's hash for which `isIt` holds, or null.
  template <class IsIt>
  const uint8_t* entryOf(lustre::Fid directory, const IsIt& isIt) const {
    const uint64_t hash = lustre::FidHash()(directory);
    for (size_t step = 0; step < kMostSteps; ++step) {
      const Slot slot = __atomic_load_n(slotAt(hash + step), __ATOMIC_ACQUIRE);
      if (slot == 0) break;
      const uint8_t* const entry = memory_.data() + (slot & ~kHashBits);
      if (((slot ^ hash) & kHashBits) == 0 && isIt(entry)) return entry;
    }
    return nullptr;
  }
  const uint8_t* guess(lustre::Fid directory) const {
    return entryOf(directory, [](const uint8_t*) { return true; });
  }
  Slot* slotAt(uint64_t hash) const {
    return reinterpret_cast<Slot*>(memory_.data()) + (hash & (slotCount_ - 1));
  }

  Allowance& allowance_;
  const size_t slotCount_;
  const MappedMemory memory_;  // the slots, and then the entries
  alignas(kCacheLine) std::atomic<size_t> end_;
};

}  // namespace inoq
