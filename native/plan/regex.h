// libc's regular expressions, in GNU find's dialects and the calling thread's locale.
#pragma once

#include <regex.h>

#include <string>

#include "base/vocabulary.h"

namespace inoq {

reg_syntax_t bitsOf(RegexSyntax syntax);

// Matching takes a lock inside libc, so each thread compiles its own.
class Regex {
 public:
  Regex(std::string_view pattern, RegexSyntax syntax, bool foldCase);
  Regex(const Regex&) = delete;
  Regex& operator=(const Regex&) = delete;
  ~Regex() { regfree(&compiled_); }

  // Null if the pattern is valid.
  const char* problem() const { return problem_; }
  bool matchesWhole(std::string_view text);

 private:
  regex_t compiled_{};
  const char* problem_ = nullptr;
};

}  // namespace inoq
