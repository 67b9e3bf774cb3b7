#include "output/escape.h"

#include "base/utf8.h"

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

}  // namespace

void appendForTerminal(Buffer& out, std::string_view text) {
  while (!text.empty()) {
    const auto lead = static_cast<uint8_t>(text[0]);
    const size_t length = utf8Length(text);
    const bool isSafe = length != 0 && lead >= 0x20 && lead != 0x7f &&
                        (lead != 0xc2 || static_cast<uint8_t>(text[1]) >= 0xa0);
    if (isSafe) {
      out.append(text.substr(0, length));
    } else {
      appendEscaped(out, text[0]);
    }
    text.remove_prefix(isSafe ? length : 1);
  }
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
