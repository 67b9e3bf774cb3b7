// A set of inode numbers, at one bit each, that threads can change at once. Pages appear as they are needed.
#pragma once

#include <array>
#include <atomic>
#include <bit>
#include <cstdint>
#include <memory>
#include <vector>

namespace inoq::ext4 {

class InodeSet {
 public:
  // Numbers above `highest` are never members.
  explicit InodeSet(uint32_t highest) : highest_(highest), pages_(highest / kPageBits + 1) {}
  InodeSet(const InodeSet&) = delete;
  InodeSet& operator=(const InodeSet&) = delete;
  ~InodeSet() {
    for (auto& page : pages_) delete page.load();
  }

  bool contains(uint32_t number) const {
    const Word* const word = find(number);
    return word != nullptr && (word->load(std::memory_order_relaxed) & bitOf(number)) != 0;
  }
  // These two return whether they changed the set.
  bool insert(uint32_t number) {
    if (number == 0 || number > highest_) return false;
    return (make(number).fetch_or(bitOf(number), std::memory_order_relaxed) & bitOf(number)) == 0;
  }
  bool erase(uint32_t number) {
    Word* const word = find(number);
    return word != nullptr &&
           (word->fetch_and(~bitOf(number), std::memory_order_relaxed) & bitOf(number)) != 0;
  }

  // Calls `visit` for each member from `first` to `last`, in order, until it returns false.
  template <class Visit>
  void forEachIn(uint32_t first, uint32_t last, const Visit& visit) const {
    for (uint64_t base = first & ~63U; base <= last; base += 64) {
      const Word* const word = find(static_cast<uint32_t>(base));
      if (word == nullptr) {
        base |= kPageBits - 64;
        continue;
      }
      for (uint64_t bits = word->load(std::memory_order_relaxed); bits != 0; bits &= bits - 1) {
        const uint64_t number = base + static_cast<uint64_t>(std::countr_zero(bits));
        if (number >= first && number <= last && !visit(static_cast<uint32_t>(number))) return;
      }
    }
  }
  template <class Visit>
  void forEach(const Visit& visit) const {
    forEachIn(0, highest_, visit);
  }

  bool hasAnyIn(uint32_t first, uint32_t last) const {
    bool any = false;
    forEachIn(first, last, [&](uint32_t) { return !(any = true); });
    return any;
  }
  // The members among the `count` numbers from `first`. Both are multiples of 64.
  size_t countIn(uint32_t first, uint32_t count) const {
    size_t members = 0;
    for (uint32_t offset = 0; offset < count; offset += 64) {
      const Word* const word = find(first + offset);
      if (word != nullptr)
        members += static_cast<size_t>(std::popcount(word->load(std::memory_order_relaxed)));
    }
    return members;
  }
  bool empty() const { return !hasAnyIn(0, highest_); }

  // Gathers changes to neighbouring numbers, so that they cost one atomic operation between them.
  template <bool Inserts>
  class Batch {
   public:
    explicit Batch(InodeSet& set) : set_(set) {}
    Batch(const Batch&) = delete;
    Batch& operator=(const Batch&) = delete;
    ~Batch() { flush(); }

    // `number` must be a possible member.
    void add(uint32_t number) {
      if (word_ == nullptr || number / 64 != index_) {
        flush();
        index_ = number / 64;
        word_ = &set_.make(number);
      }
      bits_ |= bitOf(number);
    }

   private:
    void flush() {
      if (word_ == nullptr) return;
      if constexpr (Inserts) {
        word_->fetch_or(bits_, std::memory_order_relaxed);
      } else {
        word_->fetch_and(~bits_, std::memory_order_relaxed);
      }
      bits_ = 0;
    }

    InodeSet& set_;
    std::atomic<uint64_t>* word_ = nullptr;
    uint32_t index_ = 0;
    uint64_t bits_ = 0;
  };
  using Insertions = Batch<true>;
  using Removals = Batch<false>;

 private:
  static constexpr uint32_t kPageBits = 1U << 16;
  using Word = std::atomic<uint64_t>;
  using Page = std::array<Word, kPageBits / 64>;

  static uint64_t bitOf(uint32_t number) { return uint64_t{1} << (number % 64); }

  Word* find(uint32_t number) const {
    if (number / kPageBits >= pages_.size()) return nullptr;
    Page* const page = pages_[number / kPageBits].load(std::memory_order_acquire);
    return page == nullptr ? nullptr : &(*page)[number % kPageBits / 64];
  }
  Word& make(uint32_t number) {
    std::atomic<Page*>& slot = pages_[number / kPageBits];
    Page* page = slot.load(std::memory_order_acquire);
    if (page == nullptr) {
      auto fresh = std::make_unique<Page>();
      if (slot.compare_exchange_strong(page, fresh.get(), std::memory_order_acq_rel)) page = fresh.release();
    }
    return (*page)[number % kPageBits / 64];
  }

  uint32_t highest_;
  std::vector<std::atomic<Page*>> pages_;
};

}  // namespace inoq::ext4
