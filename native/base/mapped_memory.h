// Zeroed memory straight from the kernel. It costs nothing until it is touched, and leaves no hole in the
// heap.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <new>
#include <utility>

namespace inoq {

class MappedMemory {
 public:
  static constexpr size_t kHugePage = size_t{2} << 20;
  // Huge pages take far fewer faults to fill, and a device fills one with a single request.
  enum class Pages : uint8_t { kSmall, kHuge };

  MappedMemory() = default;
  explicit MappedMemory(size_t size, Pages pages = Pages::kSmall)
      : size_(pages == Pages::kHuge ? size + kHugePage : size),
        start_(::mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)) {
    if (start_ == MAP_FAILED) throw std::bad_alloc();
    data_ = static_cast<uint8_t*>(start_);
    if (pages == Pages::kHuge) data_ += -reinterpret_cast<uintptr_t>(start_) % kHugePage;
    ::madvise(data_, size, pages == Pages::kHuge ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
  }
  MappedMemory(MappedMemory&& other) noexcept { *this = std::move(other); }
  MappedMemory& operator=(MappedMemory&& other) noexcept {
    std::swap(size_, other.size_);
    std::swap(start_, other.start_);
    std::swap(data_, other.data_);
    return *this;
  }
  ~MappedMemory() {
    if (data_ != nullptr) ::munmap(start_, size_);
  }

  uint8_t* data() const { return data_; }

 private:
  size_t size_ = 0;
  void* start_ = nullptr;
  uint8_t* data_ = nullptr;
};

}  // namespace inoq
