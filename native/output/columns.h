// Turns the rows of output/row.h into columns, laid out as the body of an Arrow record batch.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/buffer.h"
#include "base/function_ref.h"

namespace inoq {

// As ColumnShape in runtime/addon/types.ts.
struct ColumnShape {
  enum class Kind : uint8_t { kNumber32, kNumber64, kText, kBytes, kList, kStruct };

  std::string name;
  Kind kind = Kind::kStruct;
  // It holds the bytes of the column before it, in the rows where those are not UTF-8.
  bool isTwin = false;
  std::vector<ColumnShape> children;
};

class RowReader;

class ArrowColumn {
 public:
  explicit ArrowColumn(const ColumnShape& shape);

  // For the struct of all columns: it forgets the earlier rows, and keeps their memory. Throws a Failure if a
  // chunk is not whole rows of its shape.
  void assign(std::span<const std::string_view> chunks);

  uint32_t length() const { return length_; }
  uint32_t nullCount() const { return nullCount_; }
  // Each column below this one, parents first.
  void forEachDescendant(FunctionRef<void(const ArrowColumn&)> visit) const;
  void forEachBuffer(FunctionRef<void(std::string_view)> visit) const;

 private:
  using Kind = ColumnShape::Kind;

  // These return false if text had to be changed, to be UTF-8.
  bool put(uint32_t index, RowReader& row);
  bool addText(std::string_view text);
  bool addItems(RowReader& row);

  void addMembers(RowReader& row);
  // Many columns are nearly all null, so nulls are written in runs: before the next value, or at the end.
  void fillWithNulls(uint32_t length);
  void clear();
  void finish(uint32_t length);
  bool hasOffsets() const { return kind_ == Kind::kText || kind_ == Kind::kBytes || kind_ == Kind::kList; }

  std::string_view name_;
  Kind kind_;
  bool isTwin_;
  std::vector<ArrowColumn> children_;
  uint32_t length_ = 0;
  uint32_t nullCount_ = 0;
  // The bytes of all texts, or the items of all lists.
  uint32_t offset_ = 0;
  // It ends at the last null, until `finish`.
  std::vector<uint8_t> validity_;
  // Numbers, or where each text or list ends.
  Buffer fixed_;
  Buffer text_;
};

}  // namespace inoq
