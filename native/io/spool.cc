#include "io/spool.h"

#include <cstring>

#include "base/assert.h"

namespace inoq {

uint8_t* Spool::allocate(size_t length) {
  constexpr size_t kSlab = MappedMemory::kHugePage;
  if (length > leftInSlab_) {
    if (!allowance_.take(kSlab)) return nullptr;
    taken_ += kSlab;
    // Most scans put off so little that a huge page would be waste.
    slabs_.emplace_back(kSlab, slabs_.empty() ? MappedMemory::Pages::kSmall : MappedMemory::Pages::kHuge);
    leftInSlab_ = kSlab;
  }
  return slabs_.back().data() + kSlab - std::exchange(leftInSlab_, leftInSlab_ - length);
}

bool Spool::add(std::string_view chunk) {
  INOQ_ASSERT(!chunk.empty() && chunk.size() <= kLargestChunk);
  std::unique_lock lock(mutex_);
  if (uint8_t* const memory = allocate(chunk.size())) {
    chunks_.push_back({memory, 0, chunk.size()});
    lock.unlock();
    std::memcpy(memory, chunk.data(), chunk.size());
    return true;
  }
  lock.unlock();
  const std::optional<uint64_t> position = file_.extend(chunk.size());
  if (!position || !file_.write(*position, chunk.data(), chunk.size())) return false;
  lock.lock();
  chunks_.push_back({nullptr, *position, chunk.size()});
  return true;
}

std::string_view Spool::read(size_t chunk, ReadBuffer& buffer) const {
  auto [memory, position, length] = chunks_[chunk];
  if (memory == nullptr) {
    uint8_t* const copy = buffer.reserve(length);
    file_.read(position, copy, length);
    memory = copy;
  }
  return {reinterpret_cast<const char*>(memory), length};
}

}  // namespace inoq
