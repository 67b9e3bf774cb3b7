// Matches text against any number of patterns, with the results of fnmatch but mostly without calling it.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "base/arena.h"
#include "plan/pattern_index.h"
#include "plan/program.h"
#include "plan/regex.h"
#include "plan/truth.h"

namespace inoq {

// What one thread needs for matching.
class MatchScratch {
 public:
  bool glob(const std::string& pattern, std::string_view text, bool foldCase);
  bool regex(const Operation& part, std::string_view text);
  std::string_view lowerCase(std::string_view text);

  // How often a pattern was compared with a text.
  uint64_t tries = 0;
  std::vector<uint32_t> candidates;
  std::string respelled;

 private:
  std::string terminated_;
  std::string lowered_;
  std::unordered_map<const Operation*, std::unique_ptr<Regex>> regexes_;
};

class PatternSet {
 public:
  // Built under the scan's locale. Throws Failure for an invalid regular expression.
  explicit PatternSet(std::span<const Operation> parts);

  bool matches(std::string_view text, MatchScratch& scratch) const;
  // For a path of which only the start and the end are known, with something between them.
  Truth judge(std::string_view start, std::string_view end, MatchScratch& scratch) const;

 private:
  // A pattern that can be decided, or ruled out, by comparing bytes.
  struct Shaped {
    const Operation* part;
    GlobShape shape;
    std::string_view head, tail, middle;  // in lower case if the pattern ignores case
    std::vector<Choice> required{};

    bool matches(std::string_view compared, std::string_view original, MatchScratch& scratch) const;
    bool matchesInFull(std::string_view compared, std::string_view original, MatchScratch& scratch) const;
  };

  // A few patterns are tried in turn. Many are looked up.
  class Group {
   public:
    void add(Shaped pattern) { patterns_.push_back(std::move(pattern)); }
    void buildIndex();
    bool matches(std::string_view compared, std::string_view original, MatchScratch& scratch) const;
    const std::vector<Shaped>& patterns() const { return patterns_; }

   private:
    bool lookUp(std::string_view compared, std::string_view original, MatchScratch& scratch) const;

    std::vector<Shaped> patterns_;
    // These are for many.
    std::unordered_set<std::string_view> exact_;
    std::vector<const Shaped*> indexed_;
    std::optional<PatternIndex> index_;
  };

  // The patterns for one spelling of the text: see `regex` in grammar/vocabulary.ts.
  struct Spelling {
    std::string_view directory, prefix;
    Group exactCase, anyCase;
  };

  Spelling& spellingFor(const Operation& part);
  bool matches(const Spelling& spelling, std::string_view text, MatchScratch& scratch) const;
  bool foldsLikeAscii(std::string_view text) const;

  std::span<const Operation> parts_;
  Spelling plain_;
  std::vector<Spelling> respelled_;
  std::vector<const Operation*> others_;
  Arena lowered_;
  bool isUtf8_ = false;
  bool isAsciiOnly_ = false;
};

}  // namespace inoq
