// Writes JSON that is always valid UTF-8. Bytes that are not become U+FFFD, and their exact value goes under
// a sibling key that ends in _base64.
#pragma once

#include <concepts>
#include <cstdint>
#include <string_view>

#include "base/assert.h"
#include "base/buffer.h"

namespace inoq {

inline constexpr std::string_view kReplacementCharacter = "\xef\xbf\xbd";

// One code point as an escape, inside a string.
void appendJsonEscape(Buffer& out, uint32_t code);

class JsonWriter {
 public:
  explicit JsonWriter(Buffer& out) : out_(out) {}

  // It needs no escapes.
  static bool isPlain(std::string_view text);

  void open(char bracket) {
    INOQ_ASSERT(bracket == '{' || bracket == '[');
    separate();
    out_.append(bracket);
    needsComma_ = false;
  }
  void close(char bracket) {
    INOQ_ASSERT(bracket == '}' || bracket == ']');
    out_.append(bracket);
    needsComma_ = true;
  }

  JsonWriter& key(std::string_view name, std::string_view suffix = {});
  // For a key that is known to need no escapes.
  JsonWriter& plainKey(std::string_view name) {
    INOQ_ASSERT(isPlain(name));
    separate();
    out_.append('"');
    out_.append(name);
    out_.append("\":");
    needsComma_ = false;
    return *this;
  }

  void number(std::integral auto value) {
    separate();
    out_.appendNumber(value);
  }
  void boolean(bool value) { raw(value ? "true" : "false"); }
  // Returns false if bytes had to be replaced.
  bool string(std::string_view text);
  void base64(std::string_view bytes);
  // Starts a value that the caller writes itself.
  Buffer& raw(std::string_view start) {
    separate();
    out_.append(start);
    return out_;
  }

  // A key and its value, with the sibling if one is needed.
  void textMember(std::string_view name, std::string_view text);

 private:
  void separate() {
    if (needsComma_) out_.append(',');
    needsComma_ = true;
  }
  bool escape(std::string_view text);

  Buffer& out_;
  bool needsComma_ = false;
};

}  // namespace inoq
