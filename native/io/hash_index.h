// Finds the entries of a large table by their hashes, at about five bytes for each.
#pragma once

#include <memory>
#include <vector>

#include "base/function_ref.h"
#include "io/paged_array.h"

namespace inoq {

// Entries are numbered from 0. One thread at a time adds them, while any may search.
class HashIndex {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  // It starts with room for `expected` entries, and grows if they are more.
  HashIndex(Allowance& allowance, uint64_t expected) : allowance_(allowance), expected_(expected) {}

  // The entry with that hash for which `isIt` holds, or kNone.
  template <class IsIt>
  [[gnu::always_inline]] uint32_t find(uint64_t hash, const IsIt& isIt) const {
    const Table* const table = current_.load(std::memory_order_acquire);
    if (table == nullptr) return kNone;
    for (uint32_t at = table->homeOf(hash);; at = table->after(at)) {
      const uint32_t slot = table->slots[at];
      if (slot == 0) return kNone;
      const uint32_t entry = (slot & table->numberMask) - 1;
      if (((slot ^ static_cast<uint32_t>(hash)) & ~table->numberMask) == 0 && isIt(entry)) return entry;
    }
  }

  // Most likely the entry with that hash, without a look at any.
  uint32_t guess(uint64_t hash) const {
    return find(hash, [](uint32_t) { return true; });
  }

  void prefetch(uint64_t hash) const {
    if (const Table* const table = current_.load(std::memory_order_acquire))
      table->slots.prefetch(table->homeOf(hash));
  }

  // Adds the entry that follows those so far. Throws Failure.
  void add(uint32_t entry, FunctionRef<uint64_t(uint32_t)> hashOf);
  // Frees the tables that it has outgrown. No thread may be searching.
  void tidy();

 private:
  // A slot holds an entry's number plus one, and in the bits left over some of its hash.
  struct Table {
    Table(Allowance& allowance, uint32_t size);
    uint32_t homeOf(uint64_t hash) const { return static_cast<uint32_t>((hash >> 32) * capacity >> 32); }
    uint32_t after(uint32_t at) const { return at + 1 == capacity ? 0 : at + 1; }
    void put(uint32_t entry, uint64_t hash);

    uint32_t capacity;
    uint32_t numberMask;
    PagedArray<uint32_t> slots;
  };

  Allowance& allowance_;
  uint64_t expected_;
  std::atomic<Table*> current_{nullptr};
  std::vector<std::unique_ptr<Table>> tables_;
};

}  // namespace inoq
