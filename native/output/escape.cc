#include "output/escape.h"

#include <algorithm>
#include <cstdint>

#include "base/assert.h"
#include "base/json.h"
#include "base/utf8.h"
#include "output/unprintable.h"

namespace inoq {
namespace {

void appendEscaped(Buffer& out, char byte) {
  constexpr std::string_view kNamed = "\n\b\r\t\f\\ \"";
  constexpr std::string_view kLetters = "nbrtf\\ \"";
  out.append('\\');
  if (const size_t at = kNamed.find(byte); at != std::string_view::npos) return out.append(kLetters[at]);
  for (const int shift : {6, 3, 0})
    out.append(static_cast<char>('0' + (static_cast<uint8_t>(byte) >> shift & 7)));
}

uint32_t codePointOf(std::string_view character) {
  INOQ_ASSERT(utf8Length(character) == character.size());
  uint32_t code =
      static_cast<uint8_t>(character[0]) & (character.size() == 1 ? 0x7fU : 0x7fU >> character.size());
  for (const char byte : character.substr(1)) code = code << 6 | (static_cast<uint8_t>(byte) & 0x3fU);
  return code;
}

bool isPrintable(std::string_view character) {
  static_assert(std::ranges::is_sorted(kUnprintable, {}, &CodePoints::last));
  const uint32_t code = codePointOf(character);
  const auto* const range = std::ranges::lower_bound(kUnprintable, code, {}, &CodePoints::last);
  return range == kUnprintable.end() || code < range->first;
}

// `escape` writes each unprintable character, and each byte that is part of no character.
void appendPrintable(Buffer& out, std::string_view text, auto escape) {
  while (!text.empty()) {
    const size_t length = utf8Length(text);
    const std::string_view piece = text.substr(0, std::max(length, size_t{1}));
    length != 0 && isPrintable(piece) ? out.append(piece) : escape(piece);
    text.remove_prefix(piece.size());
  }
}

}  // namespace

void appendForTerminal(Buffer& out, std::string_view text) {
  appendPrintable(out, text, [&out](std::string_view piece) {
    for (const char byte : piece) appendEscaped(out, byte);
  });
}

void appendJsonForTerminal(Buffer& out, std::string_view json) {
  appendPrintable(out, json, [&out](std::string_view piece) { appendJsonEscape(out, codePointOf(piece)); });
}

void appendForListing(Buffer& out, std::string_view text) {
  for (const char byte : text) {
    const auto code = static_cast<uint8_t>(byte);
    if (code > ' ' && code < 0x7f && byte != '\\' && byte != '"') {
      out.append(byte);
    } else {
      appendEscaped(out, byte);
    }
  }
}

}  // namespace inoq
