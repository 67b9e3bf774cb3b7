// RFC 4180, in valid UTF-8. An array or object is a cell of JSON; an optional attribute that is missing is an
// empty cell.
#include <algorithm>
#include <atomic>

#include "base/assert.h"
#include "base/utf8.h"
#include "output/attributes.h"
#include "output/escape.h"
#include "output/print.h"
#include "output/printer.h"

namespace inoq {
namespace {

void appendCell(Buffer& out, std::string_view text, bool isText) {
  INOQ_ASSERT(isUtf8(text));
  // A spreadsheet would run such a cell as a formula. Text that starts with the apostrophe gets one too, so
  // that dropping one always gives the original.
  const bool needsGuard = isText && text.substr(0, 1).find_first_of("=+-@\t\r'") == 0;
  const bool needsQuotes = text.find_first_of(",\"\r\n") != std::string_view::npos;
  if (needsQuotes) out.append('"');
  if (needsGuard) out.append('\'');
  if (!needsQuotes) return out.append(text);
  for (const char byte : text) out.appendRepeated(byte, byte == '"' ? 2 : 1);
  out.append('"');
}

void appendAsUtf8(Buffer& out, std::string_view text) {
  while (!text.empty()) {
    const size_t length = utf8Length(text);
    out.append(length == 0 ? kReplacementCharacter : text.substr(0, length));
    text.remove_prefix(std::max(length, size_t{1}));
  }
}

class CsvPrinter final : public Printer {
 public:
  CsvPrinter(const Operation& operation, Interpreter& interpreter, std::atomic_flag& warned)
      : Printer(operation, interpreter), control_(interpreter.session().control), warned_(warned) {}

 private:
  Presence write(Record& record) override {
    const size_t start = out_.size();
    for (const Operation& part : parts_) {
      if (&part != &parts_.front()) out_.append(',');
      const AttributeKind kind = kindOf(part.field);
      cell_.clear();
      JsonWriter json(cell_);
      const Presence presence = kind == AttributeKind::kCompound ? writeCompound(part.field, record, json, {})
                                                                 : showScalar(part, record, context_, cell_);
      if (presence == Presence::kKnown) {
        appendCell(out_, shown(), kind == AttributeKind::kText);
      } else if (!part.has(flag::kOptional)) {
        return presence;
      }
    }
    if (out_.size() == start) out_.append("\"\"");  // Readers skip an empty line.
    out_.append("\r\n");
    return Presence::kKnown;
  }

  std::string_view shown() {
    if (!isTerminal_ && isUtf8(cell_.view())) return cell_.view();
    shown_.clear();
    isTerminal_ ? appendForTerminal(shown_, cell_.view()) : appendAsUtf8(shown_, cell_.view());
    // The header is out already, so the exact bytes cannot get a column of their own as they do in a report.
    if (!isTerminal_ && !warned_.test_and_set()) {
      control_.warn(
          "a name that is not UTF-8 has U+FFFD for its other bytes in CSV; -print-json and -print0 keep "
          "them");
    }
    return shown_.view();
  }

  Control& control_;
  std::atomic_flag& warned_;
  Buffer cell_;
  Buffer shown_;
};

class Csv final : public SharedAction {
 public:
  explicit Csv(const Operation& operation) : operation_(operation) {}

  std::unique_ptr<Action> forThread(Interpreter& interpreter) override {
    return std::make_unique<CsvPrinter>(operation_, interpreter, warned_);
  }

 private:
  const Operation& operation_;
  std::atomic_flag warned_;
};

}  // namespace

std::unique_ptr<SharedAction> makeCsv(const Operation& operation) { return std::make_unique<Csv>(operation); }

}  // namespace inoq
