// Matching a path that is known only in part. Every doubt gives Truth::kUnknown.
#include <algorithm>
#include <cctype>
#include <string>

#include "base/utf8.h"
#include "plan/patterns.h"

namespace inoq {
namespace {

using Text = std::string_view;

bool agreeAtStart(Text a, Text b) { return a.starts_with(b) || b.starts_with(a); }
bool agreeAtEnd(Text a, Text b) { return a.ends_with(b) || b.ends_with(a); }

Truth judgeLiteral(Text literal, Text start, Text end) {
  const bool fits =
      literal.size() > start.size() + end.size() && literal.starts_with(start) && literal.ends_with(end);
  return fits ? Truth::kUnknown : Truth::kFalse;
}

Truth judgeGlob(const Operation& part, Text start, Text end, MatchScratch& scratch) {
  const std::string& pattern = part.strings[0];
  const Text head = part.strings[1];
  const Text tail = part.strings[2];
  const bool foldCase = part.has(flag::kFoldCase);
  if (!foldCase && (!agreeAtStart(head, start) || !agreeAtEnd(tail, end))) return Truth::kFalse;
  // What counts as one character depends on whether the unknown rest is valid in the locale.
  const bool countsCharacters = foldCase || pattern.find_first_of("?[") != std::string::npos;
  if (countsCharacters && (!isAscii(start) || !isAscii(end))) return Truth::kUnknown;

  const auto matches = [&](const std::string& piece, Text text) {
    return scratch.glob(piece, text, foldCase);
  };
  const bool isEnds = static_cast<GlobShape>(part.count(0)) == GlobShape::kEnds;
  if ((pattern.ends_with('*') && matches(pattern, start)) ||
      (pattern.starts_with('*') && matches(pattern, end)) ||
      (isEnds && start.starts_with(head) && end.ends_with(tail))) {
    return Truth::kTrue;
  }
  // If the whole matches, some first part of the pattern matches the start, and some last part the end.
  bool startFits = false;
  bool endFits = false;
  for (size_t cut = 0; cut <= pattern.size() && !(startFits && endFits); ++cut) {
    startFits = startFits || start.empty() ||
                (cut > 0 && (cut < pattern.size() || pattern.back() == '*') &&
                 matches(pattern.substr(0, cut), start));
    endFits = endFits || end.empty() || matches(pattern.substr(cut), end);
  }
  return startFits && endFits ? Truth::kUnknown : Truth::kFalse;
}

// It stands for itself in every syntax.
bool isPlain(char byte) {
  return (byte >= 'a' && byte <= 'z') || (byte >= 'A' && byte <= 'Z') || (byte >= '0' && byte <= '9') ||
         byte == '/' || byte == '_' || byte == '-';
}

bool isSameByte(char a, char b, bool foldCase) {
  return a == b || (foldCase && std::isalpha(a) != 0 && (a ^ b) == 0x20);
}

// Compares the plain characters and dots that the expression starts with, up to one that may be repeated.
bool regexMayStartWith(Text regex, Text start, bool foldCase) {
  if (regex.starts_with('^')) regex.remove_prefix(1);
  for (const char byte : start) {
    const size_t length = regex.starts_with("\\.") ? 2 : 1;
    if (regex.empty()) return false;
    if (static_cast<uint8_t>(byte) >= 0x80 || (length == 1 && regex[0] != '.' && !isPlain(regex[0])))
      return true;
    const Text next = regex.substr(length, 2);
    if (next.substr(next.starts_with('\\') ? 1 : 0, 1).find_first_of("*+?{") == 0) return true;
    if (regex[0] != '.' && !isSameByte(regex[length - 1], byte, foldCase)) return false;
    regex.remove_prefix(length);
  }
  return true;
}

bool regexMayEndWith(Text regex, Text end, bool foldCase) {
  for (; !end.empty() && regex.size() > 1; end.remove_suffix(1), regex.remove_suffix(1)) {
    if (!isPlain(regex.back()) || regex[regex.size() - 2] == '\\' || static_cast<uint8_t>(end.back()) >= 0x80)
      break;
    if (!isSameByte(regex.back(), end.back(), foldCase)) return false;
  }
  return true;
}

// Never true: a dot does not match a byte that is invalid in the locale, and the unknown rest may hold one.
Truth judgeRegex(const Operation& part, Text start, Text end) {
  const Text regex = part.strings[0];
  std::string respelled;
  if (part.strings.size() > 1) {
    const Text directory = part.strings[1];
    if (!start.starts_with(directory)) return directory.starts_with(start) ? Truth::kUnknown : Truth::kFalse;
    start = respelled = cat(part.strings[2], start.substr(directory.size()));
  }
  const bool foldCase = part.has(flag::kFoldCase);
  const bool hasAlternatives = regex.find_first_of("|\n") != Text::npos;
  const bool mayMatch =
      hasAlternatives || (regexMayStartWith(regex, start, foldCase) && regexMayEndWith(regex, end, foldCase));
  return mayMatch ? Truth::kUnknown : Truth::kFalse;
}

}  // namespace

Truth PatternSet::judge(Text start, Text end, MatchScratch& scratch) const {
  Truth truth = Truth::kFalse;
  for (const Operation& part : parts_) {
    truth = either(truth, part.op == Op::kLiteral ? judgeLiteral(part.strings[0], start, end)
                          : part.op == Op::kGlob  ? judgeGlob(part, start, end, scratch)
                                                  : judgeRegex(part, start, end));
    if (truth == Truth::kTrue) break;
  }
  return truth;
}

}  // namespace inoq
