#include "names/path_cache.h"

#include <algorithm>
#include <bit>
#include <cstring>

namespace inoq {
namespace {

constexpr size_t kRoomSize = 8192;

}  // namespace

std::unique_ptr<PathCache> PathCache::make(Allowance& allowance, uint64_t directories) {
  constexpr uint64_t kFewestSlots = 1024, kMostSlots = uint64_t{1} << 20;
  // It only saves time, so it leaves most of the allowance to what a scan cannot do without.
  constexpr uint64_t kShare = 4;
  // With more directories than that, it would hardly ever hold the one that is wanted.
  constexpr uint64_t kMostDirectoriesPerSlot = 4;
  for (uint64_t slots = std::clamp(std::bit_ceil(2 * directories), kFewestSlots, kMostSlots);
       slots >= kFewestSlots && directories <= kMostDirectoriesPerSlot * slots; slots /= 2) {
    if (!allowance.take(kShare * slots * kBytesPerSlot)) continue;
    allowance.giveBack((kShare - 1) * slots * kBytesPerSlot);
    return std::make_unique<PathCache>(allowance, slots);
  }
  return nullptr;
}

PathCache::PathCache(Allowance& allowance, size_t slotCount)
    : allowance_(allowance),
      slotCount_(slotCount),
      memory_(slotCount * kBytesPerSlot, MappedMemory::Pages::kHuge),
      end_(slotCount * sizeof(Slot)) {}

void PathCache::add(Room& room, lustre::Fid directory, std::string_view path) {
  const size_t size = kPathAt + path.size();
  const size_t limit = slotCount_ * kBytesPerSlot;
  if (size > kRoomSize) return;
  if (size > room.left) {
    if (end_.load(std::memory_order_relaxed) + kRoomSize > limit) return;
    const size_t start = end_.fetch_add(kRoomSize, std::memory_order_relaxed);
    if (start + kRoomSize > limit) return;
    room = {start, kRoomSize};
  }

  const uint64_t hash = lustre::FidHash()(directory);
  for (size_t step = 0; step < kMostSteps; ++step) {
    Slot* const slot = slotAt(hash + step);
    if (__atomic_load_n(slot, __ATOMIC_RELAXED) != 0) continue;
    uint8_t* const entry = memory_.data() + room.start;
    const auto length = static_cast<uint16_t>(path.size());
    std::memcpy(entry, &directory, sizeof directory);
    std::memcpy(entry + kPathLengthAt, &length, sizeof length);
    if (!path.empty()) copyBytes(entry + kPathAt, path.data(), path.size());
    // It may replace what another thread has just put there, which only costs that path another climb.
    __atomic_store_n(slot, (hash & kHashBits) | room.start, __ATOMIC_RELEASE);
    room = {room.start + size, room.left - size};
    return;
  }
}

}  // namespace inoq
