#include <algorithm>
#include <cstdint>

#include "output/attributes.h"
#include "output/draft_cells.h"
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

class RowPrinter final : public Printer, private Drafter {
 public:
  RowPrinter(const Operation& operation, Interpreter& interpreter) : Printer(operation, interpreter) {
    for (const Operation& part : parts_) {
      columns_.push_back(
          {part, kindOf(part.field), specOf(part.field).kind == FieldKind::kTime, isWholePath(part)});
      pathCount_ += isWholePath(part) ? 1 : 0;
    }
  }

  Drafter* drafter() override { return canBeDrafted(parts_) ? this : nullptr; }

 private:
  struct Column {
    const Operation& part;
    AttributeKind kind;
    bool isTime;
    bool isPath;
  };

  // Every file gets its row, so that the rows add up to what a report says.
  Presence write(Record& record) override {
    RowWriter row(out_);
    row.open('{');
    for (const Column& column : columns_) writeOrNull(column, record, out_);
    row.close('}');
    return Presence::kKnown;
  }

  // Cells take turns: the values before a path, and the name. The values after the last path follow.
  bool draft(Record& record, std::string_view name, Buffer& out) override {
    auto column = columns_.begin();
    const auto writeValues = [&] {
      for (; column != columns_.end() && !column->isPath; ++column) writeOrNull(*column, record, out);
      return true;
    };
    for (size_t path = 0; path < pathCount_; ++path, ++column) {
      if (!appendCell(out, writeValues) || !appendCell(out, [&] { return out.append(name), true; }))
        return false;
    }
    return writeValues();
  }

  bool complete(std::string_view draft, const Path& directory) override {
    const size_t start = out_.size();
    RowWriter row(out_);
    row.open('{');
    for (size_t path = 0; path < pathCount_; ++path) {
      out_.append(takeCell(draft));
      row.stringFrom([&](Buffer& out) {
        out.append(directory.text);
        out.append(takeCell(draft));
      });
    }
    out_.append(draft);
    row.close('}');
    countRecordFrom(start);
    return pathCount_ > 0;
  }

  void writeOrNull(const Column& column, Record& record, Buffer& out) {
    const size_t start = out.size();
    RowWriter row(out);
    if (writeValue(column, record, row) == Presence::kKnown) return;
    out.truncate(start);
    row.null();
  }

  Presence writeValue(const Column& column, Record& record, RowWriter& row) {
    const Field field = column.part.field;
    if (column.isTime) {
      const Fact<Time> time = timeOf(field, record);
      row.number(microsecondsOf(time.value));
      return presenceOf(time);
    }
    if (column.kind == AttributeKind::kNumber) {
      const Fact<uint64_t> number = numberOf(field, record);
      row.number(number.value);
      return presenceOf(number);
    }
    if (column.kind == AttributeKind::kCompound) return writeCompound(field, record, row);
    Presence presence = Presence::kAbsent;
    row.stringFrom([&](Buffer& out) { presence = show(column.part, record, context_, out); });
    return presence;
  }

  std::vector<Column> columns_;
  size_t pathCount_ = 0;
};

}  // namespace

std::unique_ptr<SharedAction> makeRows(const Operation& operation) {
  return std::make_unique<PerThread<RowPrinter, Operation>>(operation);
}

}  // namespace inoq
