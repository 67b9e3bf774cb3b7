// A growing sequence whose items never move. std::deque does that with blocks so small that allocating them
// costs more than filling them.
#pragma once

#include <cstddef>
#include <vector>

namespace inoq {

template <class T>
class StableVector {
 public:
  template <class Owner>
  struct Iterator {
    Owner* owner;
    size_t index;

    auto& operator*() const { return (*owner)[index]; }
    void operator++() { ++index; }
    bool operator==(const Iterator&) const = default;
  };

  size_t size() const { return size_; }
  T& operator[](size_t index) { return blocks_[index / kBlockSize][index % kBlockSize]; }
  const T& operator[](size_t index) const { return blocks_[index / kBlockSize][index % kBlockSize]; }

  Iterator<StableVector> begin() { return {this, 0}; }
  Iterator<StableVector> end() { return {this, size_}; }
  Iterator<const StableVector> begin() const { return {this, 0}; }
  Iterator<const StableVector> end() const { return {this, size_}; }

  T& append(const T& item) {
    if (size_ % kBlockSize == 0) blocks_.emplace_back().reserve(kBlockSize);
    ++size_;
    return blocks_.back().emplace_back(item);
  }

 private:
  // Larger blocks leave holes in the heap that nothing fills.
  static constexpr size_t kBlockSize = 256;

  std::vector<std::vector<T>> blocks_;
  size_t size_ = 0;
};

}  // namespace inoq
