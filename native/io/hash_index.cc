#include "io/hash_index.h"

#include <algorithm>
#include <bit>

#include "base/errors.h"

namespace inoq {

HashIndex::Table::Table(Allowance& allowance, uint32_t size)
    : capacity(size), numberMask(UINT32_MAX >> std::countl_zero(size)), slots(allowance) {
  slots.growTo(size);
}

void HashIndex::Table::put(uint32_t entry, uint64_t hash) {
  INOQ_ASSERT(entry + 1 < capacity);
  uint32_t at = homeOf(hash);
  while (slots[at] != 0) at = after(at);
  slots.set(at, (static_cast<uint32_t>(hash) & ~numberMask) | (entry + 1));
}

void HashIndex::add(uint32_t entry, FunctionRef<uint64_t(uint32_t)> hashOf) {
  Table* table = current_.load();
  if (table != nullptr && entry < table->capacity / 8 * 7) return table->put(entry, hashOf(entry));
  if (table != nullptr && table->capacity == UINT32_MAX)
    throw Failure("internal", "too many directories or objects to remember");
  const uint64_t wanted = table != nullptr ? uint64_t{entry} * 2 : expected_ / 3 * 4 + 64;
  const auto capacity = static_cast<uint32_t>(std::min<uint64_t>(wanted, UINT32_MAX));
  table = tables_.emplace_back(std::make_unique<Table>(allowance_, capacity)).get();
  for (uint32_t each = 0; each <= entry; ++each) table->put(each, hashOf(each));
  current_.store(table, std::memory_order_release);
}

void HashIndex::tidy() {
  if (tables_.size() > 1) tables_.erase(tables_.begin(), tables_.end() - 1);
}

}  // namespace inoq
