#include "base/json.h"

#include <cstdint>

#include "base/any_byte.h"
#include "base/assert.h"
#include "base/utf8.h"

namespace inoq {
namespace {

void appendCodeUnit(Buffer& out, uint32_t unit) {
  out.append("\\u");
  for (const int shift : {12, 8, 4, 0}) out.appendNumber<16>(unit >> shift & 0xf);
}

}  // namespace

void appendJsonEscape(Buffer& out, uint32_t code) {
  INOQ_ASSERT(code <= 0x10ffff);
  if (code == '\n' || code == '\t') return out.append(code == '\n' ? "\\n" : "\\t");
  if (code < 0x10000) return appendCodeUnit(out, code);
  appendCodeUnit(out, 0xd800 + ((code - 0x10000) >> 10));
  appendCodeUnit(out, 0xdc00 + (code & 0x3ff));
}

bool JsonWriter::isPlain(std::string_view text) {
  return !anyByte(text,
                  [](auto byte) { return (byte < 0x20) | (byte >= 0x7f) | (byte == '"') | (byte == '\\'); });
}

bool JsonWriter::escape(std::string_view text) {
  if (isPlain(text)) {
    out_.append(text);
    return true;
  }
  bool exact = true;
  while (!text.empty()) {
    const auto lead = static_cast<uint8_t>(text[0]);
    const size_t length = utf8Length(text);
    if (length == 0) {
      out_.append(kReplacementCharacter);
      exact = false;
    } else if (lead < 0x20 || lead == 0x7f) {
      appendJsonEscape(out_, lead);
    } else if (lead == 0xc2 && static_cast<uint8_t>(text[1]) < 0xa0) {
      appendJsonEscape(out_, static_cast<uint8_t>(text[1]));  // A terminal obeys these too.
    } else {
      if (lead == '"' || lead == '\\') out_.append('\\');
      out_.append(text.substr(0, length));
    }
    text.remove_prefix(std::max(length, size_t{1}));
  }
  return exact;
}

JsonWriter& JsonWriter::key(std::string_view name, std::string_view suffix) {
  raw("\"");
  escape(name);
  out_.append(suffix);
  out_.append("\":");
  needsComma_ = false;
  return *this;
}

bool JsonWriter::string(std::string_view text) {
  raw("\"");
  const bool exact = escape(text);
  out_.append('"');
  return exact;
}

void JsonWriter::base64(std::string_view bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  raw("\"");
  for (size_t at = 0; at < bytes.size(); at += 3) {
    const std::string_view group = bytes.substr(at, 3);
    uint32_t bits = 0;
    for (size_t i = 0; i < group.size(); ++i)
      bits |= uint32_t{static_cast<uint8_t>(group[i])} << (16 - 8 * i);
    for (size_t i = 0; i < 4; ++i)
      out_.append(i <= group.size() ? kDigits[(bits >> (18 - 6 * i)) & 63] : '=');
  }
  out_.append('"');
}

void JsonWriter::textMember(std::string_view name, std::string_view text) {
  if (!key(name).string(text)) key(name, "_base64").base64(text);
}

}  // namespace inoq
