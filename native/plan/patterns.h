// Matches text against any number of patterns, with the results of fnmatch but mostly without calling it.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/arena.h"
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

 private:
  std::string terminated_;
  std::string lowered_;
  std::string respelled_;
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

    bool matches(std::string_view compared, std::string_view original, MatchScratch& scratch) const;
  };

  // A few patterns are tried in turn. Many are looked up by their longest literal, so that time follows the
  // length of the text, not the number of patterns.
  class Group {
   public:
    void add(const Shaped& pattern) { patterns_.push_back(pattern); }
    void buildIndex();
    bool matches(std::string_view compared, std::string_view original, MatchScratch& scratch) const;
    const std::vector<Shaped>& patterns() const { return patterns_; }

   private:
    enum Anchor : uint8_t { kWhole, kHead, kTail, kMiddle, kAnchorCount };
    struct Index {
      std::unordered_multimap<std::string_view, const Shaped*> byLiteral;
      std::vector<size_t> lengths;
    };

    std::vector<Shaped> patterns_;
    std::vector<Index> indexes_;  // one for each Anchor, or none
  };

  bool foldsLikeAscii(std::string_view text) const;

  std::span<const Operation> parts_;
  Group exactCase_;
  Group anyCase_;
  std::vector<const Operation*> others_;
  Arena lowered_;
  bool isUtf8_ = false;
  bool isAsciiOnly_ = false;
};

}  // namespace inoq
