#include "plan/patterns.h"

#include <fnmatch.h>
#include <langinfo.h>

#include <algorithm>
#include <cstdlib>
#include <cwctype>

#include "base/utf8.h"

namespace inoq {
namespace {

bool holds(std::string_view text, std::string_view piece) {
  return text.find(piece) != std::string_view::npos;
}

}  // namespace

bool MatchScratch::glob(const std::string& pattern, std::string_view text, bool foldCase) {
  terminated_.assign(text);
  // A NUL inside an xattr's value must not hide what follows it.
  std::replace(terminated_.begin(), terminated_.end(), '\0', '\1');
  return ::fnmatch(pattern.c_str(), terminated_.c_str(), foldCase ? FNM_CASEFOLD : 0) == 0;
}

bool MatchScratch::regex(const Operation& part, std::string_view text) {
  std::unique_ptr<Regex>& compiled = regexes_[&part];
  if (!compiled) {
    compiled = std::make_unique<Regex>(part.strings[0], static_cast<RegexSyntax>(part.count(0)),
                                       part.has(flag::kFoldCase));
    if (compiled->problem() != nullptr) {
      throw Failure("plan", cat("invalid regular expression '", part.strings[0], "': ", compiled->problem()));
    }
  }
  if (part.strings.size() == 1) return compiled->matchesWhole(text);
  // An exclusion is also tried on the path as GNU find or a mount would spell it.
  const std::string& directory = part.strings[1];
  if (text == "." || !text.starts_with(directory)) return false;
  return compiled->matchesWhole(respelled_.assign(part.strings[2]).append(text.substr(directory.size())));
}

std::string_view MatchScratch::lowerCase(std::string_view text) {
  lowered_.assign(text);
  for (char& byte : lowered_) byte = byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte + 'a' - 'A') : byte;
  return lowered_;
}

inline bool PatternSet::Shaped::matches(std::string_view compared, std::string_view original,
                                        MatchScratch& scratch) const {
  if (shape == GlobShape::kExact) return compared == head;
  if (compared.size() < head.size() + tail.size()) return false;
  // Most names differ in the first byte tried, which spares a call of memcmp.
  if (!tail.empty() && (compared.back() != tail.back() || !compared.ends_with(tail))) return false;
  if (!head.empty() && (compared.front() != head.front() || !compared.starts_with(head))) return false;
  if (!middle.empty() && !holds(compared, middle)) return false;
  return shape != GlobShape::kGeneral || scratch.glob(part->strings[0], original, part->has(flag::kFoldCase));
}

void PatternSet::Group::buildIndex() {
  constexpr size_t kMostToTryInTurn = 8;
  if (patterns_.size() <= kMostToTryInTurn) return;
  indexes_.resize(kAnchorCount);
  // Generated lists share a long literal and differ in a short one, so the rarest literal is the best key.
  std::array<std::unordered_map<std::string_view, size_t>, kAnchorCount> uses;
  const auto literalsOf = [](const Shaped& pattern) {
    return std::array<std::string_view, kAnchorCount>{pattern.head, pattern.head, pattern.tail,
                                                      pattern.middle};
  };
  for (const Shaped& pattern : patterns_) {
    for (const Anchor anchor : {kHead, kTail, kMiddle}) ++uses[anchor][literalsOf(pattern)[anchor]];
  }
  for (const Shaped& pattern : patterns_) {
    const auto literals = literalsOf(pattern);
    const auto cost = [&](Anchor anchor) {
      return literals[anchor].empty() ? SIZE_MAX : uses[anchor][literals[anchor]];
    };
    const Anchor anchor =
        pattern.shape == GlobShape::kExact
            ? kWhole
            : std::min({kHead, kTail, kMiddle}, [&](Anchor a, Anchor b) { return cost(a) < cost(b); });
    indexes_[anchor].byLiteral.emplace(literals[anchor], &pattern);
    indexes_[anchor].lengths.push_back(literals[anchor].size());
  }
  for (Index& index : indexes_) {
    std::ranges::sort(index.lengths);
    index.lengths.erase(std::unique(index.lengths.begin(), index.lengths.end()), index.lengths.end());
  }
}

inline bool PatternSet::Group::matches(std::string_view compared, std::string_view original,
                                       MatchScratch& scratch) const {
  if (indexes_.empty()) {
    for (const Shaped& pattern : patterns_) {
      if (pattern.matches(compared, original, scratch)) return true;
    }
    return false;
  }
  for (const Anchor anchor : {kWhole, kHead, kTail, kMiddle}) {
    for (const size_t length : indexes_[anchor].lengths) {
      if (length > compared.size()) break;
      const size_t slack = compared.size() - length;
      if (anchor == kWhole && slack != 0) continue;
      for (size_t at = anchor == kTail ? slack : 0; at <= (anchor == kHead ? 0 : slack); ++at) {
        const auto [first, last] = indexes_[anchor].byLiteral.equal_range(compared.substr(at, length));
        if (std::any_of(first, last,
                        [&](const auto& hit) { return hit.second->matches(compared, original, scratch); })) {
          return true;
        }
      }
    }
  }
  return false;
}

PatternSet::PatternSet(std::span<const Operation> parts) : parts_(parts) {
  const std::string_view encoding = nl_langinfo(CODESET);
  isUtf8_ = encoding == "UTF-8";
  isAsciiOnly_ = encoding == "ANSI_X3.4-1968";
  // In encodings such as GBK the second byte of a character can look like ASCII. In Turkish, I is not the
  // capital i.
  const bool bytesTell = isUtf8_ || MB_CUR_MAX == 1;
  const bool asciiFolds = bytesTell && std::towlower(L'I') == L'i';
  MatchScratch scratch;
  for (const Operation& part : parts) {
    const bool foldCase = part.has(flag::kFoldCase);
    if (part.op == Op::kLiteral) {
      exactCase_.add({&part, GlobShape::kExact, part.strings[0], {}, {}});
    } else if (part.op == Op::kRegex) {
      scratch.regex(part, {});
      others_.push_back(&part);
    } else if (foldCase ? asciiFolds && isAscii(part.strings[0]) : bytesTell) {
      const auto literal = [&](size_t index) -> std::string_view {
        return foldCase ? lowered_.keep(scratch.lowerCase(part.strings[index]))
                        : std::string_view(part.strings[index]);
      };
      (foldCase ? anyCase_ : exactCase_)
          .add({&part, static_cast<GlobShape>(part.count(0)), literal(1), literal(2), literal(3)});
    } else {
      others_.push_back(&part);
    }
  }
  exactCase_.buildIndex();
  anyCase_.buildIndex();
}

bool PatternSet::foldsLikeAscii(std::string_view text) const {
  // The Kelvin sign and the dotted capital I are the two other characters whose lower case is ASCII.
  return isAsciiOnly_ || isAscii(text) ||
         (isUtf8_ && !holds(text, "\xe2\x84\xaa") && !holds(text, "\xc4\xb0"));
}

bool PatternSet::matches(std::string_view text, MatchScratch& scratch) const {
  if (exactCase_.matches(text, text, scratch)) return true;
  const auto slowly = [&](const Operation* part) {
    return part->op == Op::kRegex ? scratch.regex(*part, text)
                                  : scratch.glob(part->strings[0], text, part->has(flag::kFoldCase));
  };
  if (!anyCase_.patterns().empty() &&
      (foldsLikeAscii(text) ? anyCase_.matches(scratch.lowerCase(text), text, scratch)
                            : std::ranges::any_of(anyCase_.patterns(), slowly, &Shaped::part))) {
    return true;
  }
  return std::ranges::any_of(others_, slowly);
}

}  // namespace inoq
