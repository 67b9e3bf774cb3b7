#include "output/print.h"

#include <algorithm>

#include "base/assert.h"
#include "output/draft_cells.h"
#include "output/escape.h"
#include "output/printer.h"

namespace inoq {
namespace {

class FormatPrinter final : public Printer, private Drafter {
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

  Drafter* drafter() override {
    const auto altersPath = [](const Directive& one) { return isWholePath(one.part) && !one.asItIs; };
    return canBeDrafted(parts_) && std::ranges::none_of(directives_, altersPath) ? this : nullptr;
  }

 private:
  struct Directive {
    const Operation& part;
    bool asItIs;  // no padding, cutting or escaping
  };

  Presence write(Record& record) override {
    for (const Directive& directive : directives_) {
      if (directive.part.op == Op::kText) {
        writeText(directive);
      } else if (const Presence presence = writeValue(directive, record, out_);
                 presence != Presence::kKnown) {
        return presence;
      }
    }
    return Presence::kKnown;
  }

  bool draft(Record& record, std::string_view name, Buffer& out) override {
    for (const Directive& directive : directives_) {
      if (directive.part.op == Op::kText) continue;
      const auto writeCell = [&] {
        if (isWholePath(directive.part)) return out.append(name), true;
        return writeValue(directive, record, out) == Presence::kKnown;
      };
      if (!appendCell(out, writeCell)) return false;
    }
    return true;
  }

  bool complete(std::string_view draft, const Path& directory) override {
    const size_t start = out_.size();
    bool showsPath = false;
    for (const Directive& directive : directives_) {
      if (directive.part.op == Op::kText) {
        writeText(directive);
        continue;
      }
      if (isWholePath(directive.part)) {
        out_.append(directory.text);
        showsPath = true;
      }
      out_.append(takeCell(draft));
    }
    countRecordFrom(start);
    return showsPath;
  }

  void writeText(const Directive& directive) {
    const std::string& text = directive.part.strings[0];
    text.size() == 1 ? out_.append(text[0]) : out_.append(text);
  }

  // Known, unless the record cannot do without it.
  Presence writeValue(const Directive& directive, Record& record, Buffer& out) {
    const auto& [part, asItIs] = directive;
    Buffer& into = asItIs ? out : value_;
    value_.clear();
    const Presence presence = show(part, record, context_, into);
    if (presence != Presence::kKnown && part.has(flag::kRequired)) return presence;
    if (presence == Presence::kUnknown) into.append('?');
    if (!asItIs) appendFormatted(part, presence == Presence::kKnown, out);
    return Presence::kKnown;
  }

  // As in GNU find, only %d, %m and %S are formatted as numbers; the rest are strings, measured in bytes.
  void appendFormatted(const Operation& part, bool known, Buffer& out) {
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
    out.appendRepeated(' ', left ? 0 : padding);
    out.append(sign);
    out.appendRepeated('0', zeros);
    out.append(text);
    out.appendRepeated(' ', left ? padding : 0);
  }

  std::vector<Directive> directives_;
  Buffer value_;
};

}  // namespace

std::unique_ptr<SharedAction> makePrint(const Operation& operation) {
  return std::make_unique<PerThread<FormatPrinter, Operation>>(operation);
}

}  // namespace inoq
