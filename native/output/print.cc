#include "output/print.h"

#include "base/assert.h"
#include "output/escape.h"
#include "output/printer.h"

namespace inoq {
namespace {

class FormatPrinter final : public Printer {
 public:
  FormatPrinter(const Operation& operation, Interpreter& interpreter) : Printer(operation, interpreter) {
    constexpr uint32_t kDecorations = flag::kAlternate | flag::kPlusSign | flag::kSpaceSign;
    for (const Operation& part : parts_) {
      if (part.op == Op::kKey) continue;
      INOQ_ASSERT(part.op == Op::kText ? !part.strings.empty()
                                       : part.op == Op::kShow && part.numbers.size() >= 2);
      const bool isBare =
          part.op == Op::kShow && part.numbers[0] < 0 && part.numbers[1] < 0 && !part.has(kDecorations);
      directives_.push_back({part, isBare && !isTerminal_});
    }
  }

 private:
  struct Directive {
    const Operation& part;
    bool asItIs;  // no padding, cutting or escaping
  };

  Presence write(Record& record) override {
    for (const auto& [part, asItIs] : directives_) {
      if (part.op == Op::kText) {
        const std::string& text = part.strings[0];
        text.size() == 1 ? out_.append(text[0]) : out_.append(text);
        continue;
      }
      Buffer& into = asItIs ? out_ : value_;
      value_.clear();
      const Presence presence = show(part, record, context_, into);
      if (presence != Presence::kKnown && part.has(flag::kRequired)) return presence;
      if (presence == Presence::kUnknown) into.append('?');
      if (!asItIs) appendFormatted(part, presence == Presence::kKnown);
    }
    return Presence::kKnown;
  }

  // As in GNU find, only %d, %m and %S are formatted as numbers; the rest are strings, measured in bytes.
  void appendFormatted(const Operation& part, bool known) {
    const bool isInteger = known && (part.field == Field::kDepth || part.field == Field::kPermissions);
    const bool isNumber = isInteger || (known && part.field == Field::kSparseness);
    const auto width = static_cast<size_t>(std::max<Int128>(part.numbers[0], 0));
    const auto precision = static_cast<size_t>(part.numbers[1]);  // the largest if absent
    const bool hasPrecision = part.numbers[1] >= 0;

    if (isTerminal_ && part.field != Field::kListing) {
      const std::string raw(value_.view());
      value_.clear();
      appendForTerminal(value_, raw);
    }
    std::string_view text = isNumber || !known ? value_.view() : value_.view().substr(0, precision);
    if (isInteger && precision == 0 && text == "0") text = {};
    size_t zeros = isInteger && hasPrecision ? precision - std::min(precision, text.size()) : 0;
    if (part.field == Field::kPermissions && part.has(flag::kAlternate) && zeros == 0 && text != "0")
      zeros = 1;
    const bool isSigned = isNumber && part.field != Field::kPermissions;
    const std::string_view sign = !isSigned                    ? ""
                                  : part.has(flag::kPlusSign)  ? "+"
                                  : part.has(flag::kSpaceSign) ? " "
                                                               : "";

    size_t padding = width - std::min(width, sign.size() + zeros + text.size());
    const bool left = part.has(flag::kLeftAlign);
    if (isNumber && part.has(flag::kZeroPad) && !left && !(isInteger && hasPrecision) && text != "inf") {
      zeros += std::exchange(padding, 0);
    }
    out_.appendRepeated(' ', left ? 0 : padding);
    out_.append(sign);
    out_.appendRepeated('0', zeros);
    out_.append(text);
    out_.appendRepeated(' ', left ? padding : 0);
  }

  std::vector<Directive> directives_;
  Buffer value_;
};

}  // namespace

std::unique_ptr<SharedAction> makePrint(const Operation& operation) {
  return std::make_unique<PerThread<FormatPrinter, Operation>>(operation);
}

}  // namespace inoq
