// The storage of the large tables: in memory while the allowance lasts, and then in a temporary file.
#pragma once

#include <atomic>
#include <cstring>
#include <mutex>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/assert.h"
#include "base/buffer.h"
#include "base/cache_line.h"
#include "base/mapped_memory.h"
#include "base/memory_budget.h"
#include "io/scratch_file.h"

namespace inoq {

// Pages of one size, zeroed at first. They never move, so threads may use them while one thread adds more.
class PageStore {
 public:
  static constexpr size_t kMostPages = 65536;

  PageStore(size_t pageBytes, Allowance& allowance) : pageBytes_(pageBytes), allowance_(allowance) {}
  PageStore(const PageStore&) = delete;
  PageStore& operator=(const PageStore&) = delete;
  ~PageStore() { allowance_.giveBack(memory_.size() * pageBytes_); }

  // These throw Failure.
  void growTo(uint64_t pages) {
    while (count_ < pages) addPage();
  }
  void read(size_t page, size_t offset, void* into, size_t length) const;
  void write(size_t page, size_t offset, const void* data, size_t length);

  // Null if it is in the file.
  uint8_t* inMemory(size_t page) const { return reinterpret_cast<uint8_t* const*>(directory_.data())[page]; }

 private:
  void addPage();
  uint64_t positionOf(size_t page) const { return (page - memory_.size()) * uint64_t{pageBytes_}; }

  const size_t pageBytes_;
  Allowance& allowance_;
  size_t count_ = 0;
  MappedMemory directory_;
  std::vector<MappedMemory> memory_;  // the first pages
  // A read of the file is not to see half a write.
  mutable std::mutex fileMutex_;
  ScratchFile file_;
};

// Up to 2^32 items. Integers are loaded and stored atomically, and a store publishes what came before it.
template <class T>
class PagedArray {
 public:
  explicit PagedArray(Allowance& allowance) : pages_(kPageItems * sizeof(T), allowance) {}

  void growTo(uint64_t count) { pages_.growTo((count + kPageItems - 1) / kPageItems); }

  [[gnu::always_inline]] T operator[](uint32_t index) const {
    T item;
    uint8_t* const page = pages_.inMemory(index / kPageItems);
    if (page == nullptr) [[unlikely]] {
      return fromFile(index);
    } else if constexpr (std::is_integral_v<T>) {
      item = __atomic_load_n(reinterpret_cast<T*>(page) + index % kPageItems, __ATOMIC_ACQUIRE);
    } else {
      std::memcpy(static_cast<void*>(&item), page + index % kPageItems * sizeof(T), sizeof(T));
    }
    return item;
  }

  void set(uint32_t index, T item) {
    uint8_t* const page = pages_.inMemory(index / kPageItems);
    if (page == nullptr) [[unlikely]] {
      pages_.write(index / kPageItems, index % kPageItems * sizeof(T), &item, sizeof(T));
    } else if constexpr (std::is_integral_v<T>) {
      __atomic_store_n(reinterpret_cast<T*>(page) + index % kPageItems, item, __ATOMIC_RELEASE);
    } else {
      std::memcpy(page + index % kPageItems * sizeof(T), &item, sizeof(T));
    }
  }

  void prefetch(uint32_t index) const {
    if (const uint8_t* const page = pages_.inMemory(index / kPageItems))
      prefetchLine(page + index % kPageItems * sizeof(T));
  }

 private:
  static_assert(std::is_trivially_copyable_v<T>);
  static constexpr size_t kPageItems = 65536;

  [[gnu::noinline]] T fromFile(uint32_t index) const {
    T item;
    pages_.read(index / kPageItems, index % kPageItems * sizeof(T), &item, sizeof(T));
    return item;
  }

  PageStore pages_;
};

// Short texts, back to back. One thread at a time adds them.
class PagedTexts {
 public:
  static constexpr int kPositionBits = 36;

  explicit PagedTexts(Allowance& allowance) : pages_(kPageBytes, allowance) {}

  // Returns its position.
  uint64_t add(std::string_view text);

  void prefetch(uint64_t position) const {
    if (const uint8_t* const page = pages_.inMemory(position / kPageBytes))
      prefetchLine(page + position % kPageBytes);
  }

  // With `mayOverrun`, it may also write up to kOverrun bytes after the text. That spares a branch on the
  // length, but reads the neighbouring texts, so none may be being added.
  static constexpr size_t kOverrun = 32;
  void copy(uint64_t position, size_t length, char* into, bool mayOverrun = false) const {
    if (length == 0) return;
    if (const uint8_t* const page = pages_.inMemory(position / kPageBytes)) [[likely]] {
      const uint8_t* const text = page + position % kPageBytes;
      mayOverrun&& length <= kOverrun ? static_cast<void>(std::memcpy(into, text, kOverrun))
                                      : copyBytes(into, text, length);
    } else {
      pages_.read(position / kPageBytes, position % kPageBytes, into, length);
    }
  }

 private:
  static constexpr uint64_t kPageBytes = (uint64_t{1} << kPositionBits) / PageStore::kMostPages;

  PageStore pages_;
  uint64_t end_ = 0;
};

}  // namespace inoq
