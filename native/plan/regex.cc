#include "plan/regex.h"

#include <climits>
#include <mutex>

#include "base/errors.h"

namespace inoq {
reg_syntax_t bitsOf(RegexSyntax syntax) {
  switch (syntax) {
    case RegexSyntax::kFindutilsDefault: return RE_SYNTAX_EMACS | RE_DOT_NEWLINE;
    case RegexSyntax::kEd: return RE_SYNTAX_ED;
    case RegexSyntax::kEmacs: return RE_SYNTAX_EMACS;
    case RegexSyntax::kGnuAwk: return RE_SYNTAX_GNU_AWK;
    case RegexSyntax::kGrep: return RE_SYNTAX_GREP;
    case RegexSyntax::kPosixAwk: return RE_SYNTAX_POSIX_AWK;
    case RegexSyntax::kAwk: return RE_SYNTAX_AWK;
    case RegexSyntax::kPosixBasic: return RE_SYNTAX_POSIX_BASIC;
    case RegexSyntax::kPosixEgrep:
    case RegexSyntax::kEgrep: return RE_SYNTAX_EGREP;
    case RegexSyntax::kPosixExtended: return RE_SYNTAX_POSIX_EXTENDED;
    case RegexSyntax::kPosixMinimalBasic: return RE_SYNTAX_POSIX_MINIMAL_BASIC;
    case RegexSyntax::kSed: return RE_SYNTAX_SED;
  }
  return RE_SYNTAX_EMACS;
}

Regex::Regex(std::string_view pattern, RegexSyntax syntax, bool foldCase) {
  static std::mutex syntaxMutex;  // libc keeps the syntax in a global.
  const std::lock_guard lock(syntaxMutex);
  const reg_syntax_t previous = re_set_syntax(bitsOf(syntax) | (foldCase ? RE_ICASE : 0));
  problem_ = re_compile_pattern(pattern.data(), pattern.size(), &compiled_);
  re_set_syntax(previous);
}

bool Regex::matchesWhole(std::string_view text) {
  if (text.size() > INT_MAX) throw Failure("internal", "a path is too long for a regular expression");
  const auto length = static_cast<regoff_t>(text.size());
  const regoff_t matched = re_match(&compiled_, text.empty() ? "" : text.data(), length, 0, nullptr);
  if (matched < -1) throw Failure("internal", "out of memory while matching a regular expression");
  return matched == length;
}

}  // namespace inoq
