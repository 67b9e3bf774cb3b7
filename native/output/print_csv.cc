// RFC 4180. An array or object is a cell of JSON; an optional attribute that is missing is an empty cell.
#include "output/attributes.h"
#include "output/escape.h"
#include "output/print.h"
#include "output/printer.h"

namespace inoq {
namespace {

void appendCell(Buffer& out, std::string_view text, bool isText) {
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

class CsvPrinter final : public Printer {
 public:
  using Printer::Printer;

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
        appendCell(out_, isTerminal_ ? escaped() : cell_.view(), kind == AttributeKind::kText);
      } else if (!part.has(flag::kOptional)) {
        return presence;
      }
    }
    if (out_.size() == start) out_.append("\"\"");  // Readers skip an empty line.
    out_.append("\r\n");
    return Presence::kKnown;
  }

  std::string_view escaped() {
    escaped_.clear();
    appendForTerminal(escaped_, cell_.view());
    return escaped_.view();
  }

  Buffer cell_;
  Buffer escaped_;
};

}  // namespace

std::unique_ptr<SharedAction> makeCsv(const Operation& operation) {
  return std::make_unique<PerThread<CsvPrinter, Operation>>(operation);
}

}  // namespace inoq
