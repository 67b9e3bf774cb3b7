#include <algorithm>
#include <cstdint>

#include "output/attributes.h"
#include "output/print.h"
#include "output/printer.h"
#include "output/row.h"
#include "plan/fields.h"

namespace inoq {
namespace {

// Nanoseconds would end in 2262, before ext4's times do. Readers take the two ends as infinite.
int64_t microsecondsOf(const Time& time) {
  constexpr Int128 kEnd = INT64_MAX;
  return static_cast<int64_t>(std::clamp(Int128{time.seconds} * 1'000'000 + time.nanos / 1000, -kEnd, kEnd));
}

class RowPrinter final : public Printer {
 public:
  RowPrinter(const Operation& operation, Interpreter& interpreter) : Printer(operation, interpreter) {
    for (const Operation& part : parts_)
      cells_.push_back({part, kindOf(part.field), specOf(part.field).kind == FieldKind::kTime});
  }

 private:
  struct Cell {
    const Operation& part;
    AttributeKind kind;
    bool isTime;
  };

  // Every file gets its row, so that the rows add up to what a report says.
  Presence write(Record& record) override {
    RowWriter row(out_);
    row.open('{');
    for (const Cell& cell : cells_) {
      const size_t start = out_.size();
      if (writeCell(cell, record, row) == Presence::kKnown) continue;
      out_.truncate(start);
      row.null();
    }
    row.close('}');
    return Presence::kKnown;
  }

  Presence writeCell(const Cell& cell, Record& record, RowWriter& row) {
    const Field field = cell.part.field;
    if (cell.isTime) {
      const Fact<Time> time = timeOf(field, record);
      row.number(microsecondsOf(time.value));
      return presenceOf(time);
    }
    if (cell.kind == AttributeKind::kNumber) {
      const Fact<uint64_t> number = numberOf(field, record);
      row.number(number.value);
      return presenceOf(number);
    }
    if (cell.kind == AttributeKind::kCompound) return writeCompound(field, record, row);
    Presence presence = Presence::kAbsent;
    row.stringFrom([&](Buffer& out) { presence = show(cell.part, record, context_, out); });
    return presence;
  }

  std::vector<Cell> cells_;
};

}  // namespace

std::unique_ptr<SharedAction> makeRows(const Operation& operation) {
  return std::make_unique<PerThread<RowPrinter, Operation>>(operation);
}

}  // namespace inoq
