#include "plan/patterns.h"

#include <fnmatch.h>
#include <langinfo.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cwctype>

#include "base/utf8.h"

namespace inoq {
namespace {

bool holds(std::string_view text, std::string_view piece) {
  return text.find(piece) != std::string_view::npos;
}

bool matchesSlowly(const Operation& part, std::string_view text, MatchScratch& scratch) {
  return part.op == Op::kRegex ? scratch.regex(part, text)
                               : scratch.glob(part.strings[0], text, part.has(flag::kFoldCase));
}

bool isRespelled(const Operation& part) { return part.op == Op::kRegex && part.strings.size() > 1; }

// An exclusion is also tried on the path as GNU find or a mount would spell it.
bool respell(std::string_view path, std::string_view directory, std::string_view prefix, std::string& out) {
  if (path == "." || !path.starts_with(directory)) return false;
  out.assign(prefix).append(path.substr(directory.size()));
  return true;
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
  return compiled->matchesWhole(text);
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
  return shape != GlobShape::kGeneral || matchesInFull(compared, original, scratch);
}

bool PatternSet::Shaped::matchesInFull(std::string_view compared, std::string_view original,
                                       MatchScratch& scratch) const {
  const auto isHeld = [&](const std::string& piece) { return holds(compared, piece); };
  return std::ranges::all_of(required,
                             [&](const Choice& choice) { return std::ranges::any_of(choice, isHeld); }) &&
         matchesSlowly(*part, original, scratch);
}

void PatternSet::Group::buildIndex() {
  constexpr size_t kMostToTryInTurn = 8;
  if (patterns_.size() <= kMostToTryInTurn) return;
  std::vector<const std::vector<Choice>*> required;
  for (const Shaped& pattern : patterns_) {
    if (pattern.shape == GlobShape::kExact) {
      exact_.insert(pattern.head);
    } else {
      indexed_.push_back(&pattern);
      required.push_back(&pattern.required);
    }
  }
  index_.emplace(required);
}

bool PatternSet::Group::lookUp(std::string_view compared, std::string_view original,
                               MatchScratch& scratch) const {
  if (!exact_.empty() && exact_.contains(compared)) return true;
  index_->find(compared, scratch.candidates);
  scratch.tries += scratch.candidates.size();
  return std::ranges::any_of(scratch.candidates, [&](uint32_t position) {
    return indexed_[position]->matches(compared, original, scratch);
  });
}

inline bool PatternSet::Group::matches(std::string_view compared, std::string_view original,
                                       MatchScratch& scratch) const {
  if (index_) return lookUp(compared, original, scratch);
  scratch.tries += patterns_.size();
  for (const Shaped& pattern : patterns_) {
    if (pattern.matches(compared, original, scratch)) return true;
  }
  return false;
}

PatternSet::Spelling& PatternSet::spellingFor(const Operation& part) {
  if (!isRespelled(part)) return plain_;
  for (Spelling& spelling : respelled_) {
    if (spelling.directory == part.strings[1] && spelling.prefix == part.strings[2]) return spelling;
  }
  return respelled_.emplace_back(Spelling{part.strings[1], part.strings[2], {}, {}});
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
    const bool foldCase = part.has(flag::kFoldCase) && part.op != Op::kLiteral;
    const std::string& pattern = part.strings[0];
    Spelling& spelling = spellingFor(part);
    Group& group = foldCase ? spelling.anyCase : spelling.exactCase;
    if (part.op == Op::kRegex) scratch.regex(part, {});
    if (part.op == Op::kLiteral) {
      group.add({&part, GlobShape::kExact, pattern, {}, {}});
    } else if (!(foldCase ? asciiFolds : bytesTell)) {
      others_.push_back(&part);
    } else if (part.op == Op::kRegex) {
      group.add({&part,
                 GlobShape::kGeneral,
                 {},
                 {},
                 {},
                 requiredByRegex(pattern, static_cast<RegexSyntax>(part.count(0)), foldCase)});
    } else if (foldCase && !isAscii(pattern)) {
      group.add({&part, GlobShape::kGeneral, {}, {}, {}, requiredByGlob(pattern, foldCase)});
    } else {
      const auto literal = [&](size_t index) -> std::string_view {
        return foldCase ? lowered_.keep(scratch.lowerCase(part.strings[index]))
                        : std::string_view(part.strings[index]);
      };
      group.add({&part, static_cast<GlobShape>(part.count(0)), literal(1), literal(2), literal(3),
                 requiredByGlob(pattern, foldCase)});
    }
  }
  const auto buildIndexes = [](Spelling& spelling) {
    spelling.exactCase.buildIndex(), spelling.anyCase.buildIndex();
  };
  buildIndexes(plain_);
  std::ranges::for_each(respelled_, buildIndexes);
}

bool PatternSet::foldsLikeAscii(std::string_view text) const {
  // The other characters with a case that is ASCII: the Kelvin sign, the two Turkish i's and the long s.
  constexpr std::array<std::string_view, 4> kOthers{"\xe2\x84\xaa", "\xc4\xb0", "\xc4\xb1", "\xc5\xbf"};
  return isAsciiOnly_ || isAscii(text) ||
         (isUtf8_ &&
          std::ranges::none_of(kOthers, [&](std::string_view other) { return holds(text, other); }));
}

inline bool PatternSet::matches(const Spelling& spelling, std::string_view text,
                                MatchScratch& scratch) const {
  if (spelling.exactCase.matches(text, text, scratch)) return true;
  if (spelling.anyCase.patterns().empty()) return false;
  if (foldsLikeAscii(text)) return spelling.anyCase.matches(scratch.lowerCase(text), text, scratch);
  scratch.tries += spelling.anyCase.patterns().size();
  return std::ranges::any_of(spelling.anyCase.patterns(), [&](const Shaped& pattern) {
    return matchesSlowly(*pattern.part, text, scratch);
  });
}

bool PatternSet::matches(std::string_view text, MatchScratch& scratch) const {
  if (matches(plain_, text, scratch)) return true;
  for (const Spelling& spelling : respelled_) {
    if (respell(text, spelling.directory, spelling.prefix, scratch.respelled) &&
        matches(spelling, scratch.respelled, scratch))
      return true;
  }
  return std::ranges::any_of(others_, [&](const Operation* part) {
    ++scratch.tries;
    if (!isRespelled(*part)) return matchesSlowly(*part, text, scratch);
    return respell(text, part->strings[1], part->strings[2], scratch.respelled) &&
           scratch.regex(*part, scratch.respelled);
  });
}

}  // namespace inoq
