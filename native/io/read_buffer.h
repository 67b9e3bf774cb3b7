#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstdlib>
#include <memory>

namespace inoq {

// Memory that is aligned for O_DIRECT, and reused from read to read.
class ReadBuffer {
 public:
  static constexpr size_t kAlignment = 4096;

  uint8_t* reserve(size_t size) {
    if (size > capacity_) {
      const size_t capacity = std::bit_ceil(std::max(size, kAlignment));
      auto* const memory = static_cast<uint8_t*>(std::aligned_alloc(kAlignment, capacity));
      if (memory == nullptr) throw std::bad_alloc();
      memory_.reset(memory);
      capacity_ = capacity;
    }
    return memory_.get();
  }

 private:
  struct Free {
    void operator()(uint8_t* memory) const { std::free(memory); }
  };

  std::unique_ptr<uint8_t, Free> memory_;
  size_t capacity_ = 0;
};

}  // namespace inoq
