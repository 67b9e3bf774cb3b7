// A growing run of output bytes. Unlike std::string, its appends are inlined and write no terminator.
#pragma once

#include <algorithm>
#include <charconv>
#include <concepts>
#include <cstring>
#include <string_view>
#include <vector>

namespace inoq {

// For texts, which are mostly short. Where GCC knows a bound on the length, it turns memcpy into a string
// instruction, which takes several times as long to start as the library takes to finish.
inline void copyBytes(void* into, const void* from, size_t length) {
  asm("" : "+r"(length));
  std::memcpy(into, from, length);
}

class Buffer {
 public:
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  char back() const { return storage_[size_ - 1]; }
  std::string_view view() const { return {storage_.data(), size_}; }
  char* data() { return storage_.data(); }
  void truncate(size_t size) { size_ = size; }
  void clear() { size_ = 0; }

  void append(char byte) {
    *room(1) = byte;
    ++size_;
  }
  void append(std::string_view text) {
    if (text.empty()) return;
    copyBytes(room(text.size()), text.data(), text.size());
    size_ += text.size();
  }
  // For the caller to fill.
  char* extend(size_t length) {
    char* const start = room(length);
    size_ += length;
    return start;
  }

  void appendRepeated(char byte, size_t count) {
    std::fill_n(room(count), count, byte);
    size_ += count;
  }
  template <int Base = 10>
  void appendNumber(std::integral auto number) {
    constexpr size_t kLongest = 24;
    char* const start = room(kLongest);
    size_ += static_cast<size_t>(std::to_chars(start, start + kLongest, number, Base).ptr - start);
  }

 private:
  char* room(size_t length) {
    if (storage_.size() - size_ < length) [[unlikely]] {
      storage_.resize(std::max({size_ + length, storage_.size() * 2, size_t{256}}));
    }
    return storage_.data() + size_;
  }

  std::vector<char> storage_;
  size_t size_ = 0;
};

}  // namespace inoq
