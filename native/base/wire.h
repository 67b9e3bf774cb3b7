// Little-endian serialization, for plans and for what travels between hosts.
#pragma once

#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>

#include "base/bytes.h"

namespace inoq {

template <class T>
concept Packed = std::has_unique_object_representations_v<T>;

class WireWriter {
 public:
  explicit WireWriter(std::string& out) : out_(out) {}

  template <Packed T>
  void put(const T& value) {
    out_.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  void putText(std::string_view text) {
    put(static_cast<uint32_t>(text.size()));
    out_.append(text);
  }

 private:
  std::string& out_;
};

// Throws Damage where the input ends early.
class WireReader {
 public:
  explicit WireReader(std::string_view input) : rest_(input) {}

  bool atEnd() const { return rest_.empty(); }

  template <Packed T>
  T get() {
    static_assert(!std::is_same_v<T, bool>, "not every byte is a bool");
    T value;
    std::memcpy(static_cast<void*>(&value), take(sizeof value).data(), sizeof value);
    return value;
  }
  std::string_view getText() { return take(get<uint32_t>()).text(); }

  // A count of items that each take at least `itemSize` bytes, so that it is safe to allocate for.
  uint32_t getCount(size_t itemSize) {
    const auto count = get<uint32_t>();
    if (count > rest_.size() / itemSize) throw Damage("a count exceeds the bytes that follow it");
    return count;
  }

 private:
  Bytes take(size_t length) {
    const Bytes head = rest_.slice(0, length);
    rest_ = rest_.from(length);
    return head;
  }

  Bytes rest_;
};

}  // namespace inoq
