#pragma once

#include <cstdint>
#include <cstring>
#include <string_view>

namespace inoq {

// Whether `test` holds for some byte, sixteen at a time. It gets a vector of bytes, so it joins comparisons
// with |.
template <class Test>
bool anyByte(std::string_view text, const Test& test) {
  using Lanes = uint8_t __attribute__((vector_size(16)));
  using Halves = uint64_t __attribute__((vector_size(16)));
  const auto load = [&]<class T>(size_t at, T value) {
    return std::memcpy(&value, text.data() + at, sizeof value), value;
  };
  const auto check = [&](auto lanes) {
    return reinterpret_cast<Halves>(test(reinterpret_cast<Lanes>(lanes)));
  };
  const size_t size = text.size();
  // The loads overlap, so that none reaches past the end.
  Halves found{};
  if (size >= 16) {
    for (size_t at = 0; at + 16 < size; at += 16) found |= check(load(at, Lanes{}));
    found |= check(load(size - 16, Lanes{}));
  } else if (size >= 8) {
    found = check(Halves{load(0, uint64_t{}), load(size - 8, uint64_t{})});
  } else {
    for (const char byte : text) found |= check(Lanes{} + static_cast<uint8_t>(byte));
  }
  return (found[0] | found[1]) != 0;
}

}  // namespace inoq
