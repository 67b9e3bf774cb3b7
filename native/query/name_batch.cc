#include "query/name_batch.h"

#include <unordered_map>

namespace inoq {
namespace {

constexpr uint32_t kInodesPerPart = 1024;

}  // namespace

bool ScatteredNames::absorb(const NameBatch& batch, const ext4::InodeSet& waiting) {
  constexpr size_t kFewest = 1024;
  constexpr size_t kMostRereads = 3;
  if (batch.entries.size() < kFewest) return false;
  std::unordered_map<uint32_t, NameBatch*> touched;
  for (const NameBatch::Entry& entry : batch.entries) touched.try_emplace(entry.inode / kInodesPerPart);
  size_t neighbours = 0;
  for (const auto& [number, part] : touched)
    neighbours += waiting.countIn(number * kInodesPerPart, kInodesPerPart);
  if (neighbours <= batch.entries.size() * kMostRereads) return false;

  const std::lock_guard lock(mutex_);
  for (auto& [number, part] : touched) {
    const auto [entry, isNew] = parts_.try_emplace(number);
    part = &entry->second;
    if (!isNew) bytes_ -= part->bytes();
  }
  for (const NameBatch::Entry& entry : batch.entries) {
    touched[entry.inode / kInodesPerPart]->add(*entry.directory, entry.inode, batch.linkOf(entry).name);
  }
  for (const auto& [number, part] : touched) bytes_ += part->bytes();
  return true;
}

std::optional<NameBatch> ScatteredNames::release(bool onlyIfFull) {
  const std::lock_guard lock(mutex_);
  if (parts_.empty() || (onlyIfFull && bytes_ <= budget_)) return std::nullopt;
  const auto next = parts_.lower_bound(nextPart_);
  auto part = parts_.extract(next != parts_.end() ? next : parts_.begin());
  nextPart_ = part.key() + 1;
  bytes_ -= part.mapped().bytes();
  return std::move(part.mapped());
}

}  // namespace inoq
