// The rows of -fparquet, on their way from the scan to output/columns.h. They are written as any list is, so
// they can be sorted, or sent to another host.
//
//   row     = '{' value... '}'
//   value   = '-' | '#' u64 | '"' u32 length, bytes | '[' value... ']' | '{' (':' u8 length, key, value)...
//   '}'
#pragma once

#include <concepts>
#include <cstdint>
#include <cstring>
#include <string_view>

#include "base/assert.h"
#include "base/buffer.h"

namespace inoq {

enum class RowTag : char {
  kNull = '-',
  kNumber = '#',
  kText = '"',
  kKey = ':',
  kList = '[',
  kListEnd = ']',
  kStruct = '{',
  kStructEnd = '}',
};

// It has the methods of JsonWriter, so that one description of an attribute serves both.
class RowWriter {
 public:
  explicit RowWriter(Buffer& out) : out_(out) {}

  void open(char bracket) { out_.append(bracket); }
  void close(char bracket) { out_.append(bracket); }

  RowWriter& key(std::string_view name, std::string_view suffix = {}) {
    INOQ_ASSERT(name.size() + suffix.size() <= UINT8_MAX);
    put(RowTag::kKey, static_cast<uint8_t>(name.size() + suffix.size()));
    out_.append(name);
    out_.append(suffix);
    return *this;
  }
  RowWriter& plainKey(std::string_view name) { return key(name); }

  void null() { out_.append(static_cast<char>(RowTag::kNull)); }
  void number(std::integral auto value) { put(RowTag::kNumber, static_cast<uint64_t>(value)); }
  void string(std::string_view text) {
    put(RowTag::kText, static_cast<uint32_t>(text.size()));
    out_.append(text);
  }
  void textMember(std::string_view name, std::string_view text) { key(name).string(text); }

  // A string that `write` appends to the buffer itself.
  void stringFrom(std::invocable<Buffer&> auto write) {
    put(RowTag::kText, uint32_t{0});
    const size_t start = out_.size();
    write(out_);
    const auto length = static_cast<uint32_t>(out_.size() - start);
    std::memcpy(out_.extend(0) - length - sizeof length, &length, sizeof length);
  }

 private:
  void put(RowTag tag, std::unsigned_integral auto value) {
    char* const room = out_.extend(1 + sizeof value);
    room[0] = static_cast<char>(tag);
    std::memcpy(room + 1, &value, sizeof value);
  }

  Buffer& out_;
};

}  // namespace inoq
