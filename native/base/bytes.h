// The one view through which untrusted bytes are read. Reading outside it throws Damage.
#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "base/errors.h"

namespace inoq {

static_assert(std::endian::native == std::endian::little, "inoq runs on little-endian machines");

using Int128 = __int128;

class Bytes {
 public:
  Bytes() = default;
  Bytes(const void* data, size_t size) : data_(static_cast<const uint8_t*>(data)), size_(size) {}
  explicit Bytes(std::string_view text) : Bytes(text.data(), text.size()) {}

  const uint8_t* data() const { return data_; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  bool holds(size_t offset, size_t length) const { return length <= size_ && offset <= size_ - length; }

  uint8_t u8(size_t offset) const { return load<uint8_t>(offset); }
  uint16_t u16(size_t offset) const { return load<uint16_t>(offset); }
  uint32_t u32(size_t offset) const { return load<uint32_t>(offset); }
  uint64_t u64(size_t offset) const { return load<uint64_t>(offset); }
  uint16_t be16(size_t offset) const { return __builtin_bswap16(u16(offset)); }
  uint32_t be32(size_t offset) const { return __builtin_bswap32(u32(offset)); }
  uint64_t be64(size_t offset) const { return __builtin_bswap64(u64(offset)); }

  Bytes slice(size_t offset, size_t length) const {
    require(offset, length);
    return {data_ + offset, length};
  }
  Bytes from(size_t offset) const { return slice(offset, size_ - offset); }

  std::string_view text() const { return {reinterpret_cast<const char*>(data_), size_}; }
  // A fixed-width field that is NUL-terminated unless it is full.
  std::string_view paddedText(size_t offset, size_t width) const {
    const std::string_view field = slice(offset, width).text();
    return field.substr(0, field.find('\0'));
  }

 private:
  [[noreturn, gnu::cold, gnu::noinline]] static void throwOutOfRange() {
    throw Damage("a length or offset points outside its structure");
  }
  void require(size_t offset, size_t length) const {
    if (!holds(offset, length)) [[unlikely]] {
      throwOutOfRange();
    }
  }
  template <class T>
  T load(size_t offset) const {
    require(offset, sizeof(T));
    T value;
    std::memcpy(&value, data_ + offset, sizeof(T));
    return value;
  }

  const uint8_t* data_ = nullptr;
  size_t size_ = 0;
};

template <class T>
constexpr T divideRoundingUp(T value, std::type_identity_t<T> unit) {
  return value / unit + (value % unit != 0 ? 1 : 0);
}

}  // namespace inoq
