#include "plan/required_text.h"

#include <algorithm>
#include <utility>

#include "plan/regex.h"

namespace inoq {
namespace {

constexpr size_t kNone = std::string_view::npos;

bool isHigh(char byte) { return static_cast<uint8_t>(byte) >= 0x80; }

// Gathers the runs of plain characters in a sequence.
class Runs {
 public:
  explicit Runs(bool foldCase) : foldCase_(foldCase) {}

  void add(char byte) {
    if (foldCase_ && isHigh(byte)) return cut();
    run_.push_back(foldCase_ && byte >= 'A' && byte <= 'Z' ? static_cast<char>(byte + 'a' - 'A') : byte);
    endsInGroup_ = false;
  }
  void addGroup(Choice choice) {
    cut();
    endsInGroup_ = !choice.empty();
    if (endsInGroup_) choices_.push_back(std::move(choice));
  }
  void cut() {
    if (!run_.empty()) choices_.push_back({std::exchange(run_, {})});
    endsInGroup_ = false;
  }
  // The last character or group may be absent.
  void dropLast() {
    if (endsInGroup_) choices_.pop_back();
    const bool isLong = !run_.empty() && isHigh(run_.back());
    if (!run_.empty()) run_.pop_back();
    while (isLong && !run_.empty() && isHigh(run_.back())) run_.pop_back();
    cut();
  }
  std::vector<Choice> take() { return cut(), std::exchange(choices_, {}); }

 private:
  bool foldCase_;
  bool endsInGroup_ = false;
  std::string run_;
  std::vector<Choice> choices_;
};

// Where the bracket expression at `open` closes, or kNone if dialects differ on that.
size_t endOfBracket(std::string_view pattern, size_t open, bool isGlob, bool hasClasses) {
  size_t at = open + 1;
  const std::string_view head = pattern.substr(at, 2);
  if (isGlob && head == "^]") return kNone;
  if (head.starts_with('^') || (isGlob && head.starts_with('!'))) ++at;
  for (const size_t first = at; at < pattern.size(); ++at) {
    if (pattern[at] == ']' && at > first) return at;
    if (pattern[at] == '\\') return kNone;
    if (pattern[at] != '[') continue;
    const size_t end = pattern.find_first_not_of("abcdefghijklmnopqrstuvwxy", at + 2);
    if (!hasClasses || pattern[at - 1] == '-' || end == kNone || pattern[at + 1] != ':' ||
        pattern.substr(end, 2) != ":]")
      return kNone;
    at = end + 1;
  }
  return kNone;
}

// One group of a regular expression, or the whole.
class Alternation {
 public:
  explicit Alternation(bool foldCase) : runs(foldCase) {}

  void endBranch() {
    const auto shortest = [](const Choice& choice) {
      return std::ranges::min_element(choice, {}, &std::string::size)->size();
    };
    const std::vector<Choice> choices = runs.take();
    isFree_ |= choices.empty();
    hasBranches_ = true;
    if (isFree_) return;
    const Choice& best = *std::ranges::max_element(choices, {}, shortest);
    any_.insert(any_.end(), best.begin(), best.end());
  }
  // Empty if some branch requires nothing.
  Choice close() { return endBranch(), isFree_ ? Choice() : std::move(any_); }
  bool hasBranches() const { return hasBranches_; }

  Runs runs;

 private:
  Choice any_;
  bool isFree_ = false;
  bool hasBranches_ = false;
};

enum class Token : uint8_t { kPlain, kOther, kRepeat, kInterval, kOpen, kClose, kOr, kBracket };

// What may be a repetition in some dialect or position is taken for one.
Token tokenOf(char byte, bool isEscaped, reg_syntax_t syntax) {
  const auto isOperator = [&](reg_syntax_t withoutBackslash) {
    return ((syntax & withoutBackslash) == 0) == isEscaped;
  };
  switch (byte) {
    case '(': return isOperator(RE_NO_BK_PARENS) ? Token::kOpen : Token::kOther;
    case ')': return isOperator(RE_NO_BK_PARENS) ? Token::kClose : Token::kOther;
    case '|': return isOperator(RE_NO_BK_VBAR) ? Token::kOr : Token::kOther;
    case '\n': return Token::kOr;
    case '{': return Token::kInterval;
    case '+':
    case '?': return Token::kRepeat;
    case '*': return isEscaped ? Token::kPlain : Token::kRepeat;
    case '[': return isEscaped ? Token::kPlain : Token::kBracket;
    case '.':
    case '^':
    case '$': return isEscaped ? Token::kPlain : Token::kOther;
    case '/':
    case '-':
    case '\\': return Token::kPlain;
    case '}': return Token::kOther;
    default: return isEscaped ? Token::kOther : Token::kPlain;
  }
}

}  // namespace

std::vector<Choice> requiredByGlob(std::string_view glob, bool foldCase) {
  Runs runs(foldCase);
  for (size_t at = 0; at < glob.size(); ++at) {
    if (glob[at] == '[') {
      runs.cut();
      at = endOfBracket(glob, at, true, true);
      if (at == kNone) break;
    } else if (glob[at] == '*' || glob[at] == '?') {
      runs.cut();
    } else if (glob[at] != '\\' || ++at < glob.size()) {
      runs.add(glob[at]);
    }
  }
  return runs.take();
}

std::vector<Choice> requiredByRegex(std::string_view regex, RegexSyntax syntax, bool foldCase) {
  const reg_syntax_t bits = bitsOf(syntax);
  std::vector<Alternation> open{Alternation(foldCase)};
  for (size_t at = 0; at < regex.size(); ++at) {
    const bool isEscaped = regex[at] == '\\';
    if (isEscaped && ++at == regex.size()) return {};
    Runs& runs = open.back().runs;
    switch (tokenOf(regex[at], isEscaped, bits)) {
      case Token::kPlain: runs.add(regex[at]); break;
      case Token::kOther: runs.cut(); break;
      case Token::kInterval:
        at = std::min(regex.find_first_not_of("0123456789,", at + 1), regex.size()) - 1;
        if (!regex.substr(at + 1).starts_with('}') && !regex.substr(at + 1).starts_with("\\}")) return {};
        [[fallthrough]];
      case Token::kRepeat: runs.dropLast(); break;
      case Token::kOr: open.back().endBranch(); break;
      case Token::kOpen: open.emplace_back(foldCase); break;
      case Token::kClose: {
        if (open.size() == 1) return {};
        Choice choice = open.back().close();
        open.pop_back();
        open.back().runs.addGroup(std::move(choice));
        break;
      }
      case Token::kBracket:
        runs.cut();
        at = endOfBracket(regex, at, false, (bits & RE_CHAR_CLASSES) != 0);
        if (at == kNone) return {};
        break;
    }
  }
  if (open.size() > 1) return {};
  if (!open[0].hasBranches()) return open[0].runs.take();
  const Choice any = open[0].close();
  return any.empty() ? std::vector<Choice>() : std::vector<Choice>(1, any);
}

}  // namespace inoq
