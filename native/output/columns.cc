#include "output/columns.h"

#include <algorithm>
#include <concepts>
#include <cstring>

#include "base/errors.h"
#include "base/json.h"
#include "base/utf8.h"
#include "output/row.h"

namespace inoq {
namespace {

void requireFit(bool fits) {
  if (!fits) [[unlikely]]
    throw Failure("internal", "a row does not fit the columns of its Parquet file");
}

void appendFixed(Buffer& out, std::unsigned_integral auto value) {
  std::memcpy(out.extend(sizeof value), &value, sizeof value);
}

}  // namespace

class RowReader {
 public:
  explicit RowReader(std::string_view rows) : rest_(rows) {}

  bool atEnd() const { return rest_.empty(); }

  bool skip(RowTag tag) {
    if (rest_.empty() || rest_[0] != static_cast<char>(tag)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  template <std::unsigned_integral T>
  T number() {
    T value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  std::string_view take(size_t length) {
    requireFit(length <= rest_.size());
    const std::string_view head(rest_.data(), length);
    rest_.remove_prefix(length);
    return head;
  }

 private:
  std::string_view rest_;
};

ArrowColumn::ArrowColumn(const ColumnShape& shape)
    : shape_(shape), children_(shape.children.begin(), shape.children.end()) {
  requireFit(shape.kind != Kind::kList || children_.size() == 1);
  if (shape.kind == Kind::kText || shape.kind == Kind::kBytes || shape.kind == Kind::kList)
    appendFixed(fixed_, uint32_t{0});
}

void ArrowColumn::addRows(std::string_view rows) {
  for (RowReader reader(rows); !reader.atEnd();) add(reader);
}

bool ArrowColumn::add(RowReader& row) {
  if (row.skip(RowTag::kNull)) {
    addNull();
    return true;
  }
  bool isExact = true;
  switch (shape_.kind) {
    case Kind::kNumber32: {
      requireFit(row.skip(RowTag::kNumber));
      const auto number = row.number<uint64_t>();
      requireFit(number <= UINT32_MAX);
      appendFixed(fixed_, static_cast<uint32_t>(number));
      break;
    }
    case Kind::kNumber64:
      requireFit(row.skip(RowTag::kNumber));
      appendFixed(fixed_, row.number<uint64_t>());
      break;
    case Kind::kText:
    case Kind::kBytes:
      requireFit(row.skip(RowTag::kText));
      isExact = addText(row.take(row.number<uint32_t>()));
      break;
    case Kind::kList: isExact = addItems(row); break;
    case Kind::kStruct: addMembers(row); break;
  }
  endValue(true);
  return isExact;
}

bool ArrowColumn::addText(std::string_view text) {
  const bool isExact = shape_.kind == Kind::kBytes || isUtf8(text);
  if (isExact) text_.append(text);
  while (!isExact && !text.empty()) {
    const size_t length = utf8Length(text);
    text_.append(length == 0 ? kReplacementCharacter : text.substr(0, length));
    text.remove_prefix(std::max(length, size_t{1}));
  }
  appendFixed(fixed_, static_cast<uint32_t>(text_.size()));
  return isExact;
}

bool ArrowColumn::addItems(RowReader& row) {
  requireFit(row.skip(RowTag::kList));
  bool isExact = true;
  while (!row.skip(RowTag::kListEnd)) isExact &= children_[0].add(row);
  appendFixed(fixed_, children_[0].length_);
  return isExact;
}

// Members come in the order of the columns. One with a key may pass over columns, which are then null.
void ArrowColumn::addMembers(RowReader& row) {
  requireFit(row.skip(RowTag::kStruct));
  auto next = children_.begin();
  while (!row.skip(RowTag::kStructEnd)) {
    if (row.skip(RowTag::kKey)) {
      const std::string_view key = row.take(row.number<uint8_t>());
      for (; next != children_.end() && next->shape_.name != key; ++next) next->addNull();
    }
    requireFit(next != children_.end());
    RowReader again = row;
    const bool isExact = (next++)->add(row);
    const bool hasTwin = next != children_.end() && next->shape_.isTwin;
    requireFit(isExact || hasTwin);
    if (!isExact)
      (next++)->add(again);
    else if (hasTwin)
      (next++)->addNull();
  }
  for (; next != children_.end(); ++next) next->addNull();
}

void ArrowColumn::addNull() {
  switch (shape_.kind) {
    case Kind::kNumber32: appendFixed(fixed_, uint32_t{0}); break;
    case Kind::kNumber64: appendFixed(fixed_, uint64_t{0}); break;
    case Kind::kText:
    case Kind::kBytes: appendFixed(fixed_, static_cast<uint32_t>(text_.size())); break;
    case Kind::kList: appendFixed(fixed_, children_[0].length_); break;
    case Kind::kStruct:
      for (ArrowColumn& child : children_) child.addNull();
      break;
  }
  endValue(false);
}

void ArrowColumn::endValue(bool isValid) {
  if (length_ % 8 == 0) validity_.push_back(UINT8_MAX);
  if (!isValid) {
    validity_.back() &= static_cast<uint8_t>(~(1U << length_ % 8));
    ++nullCount_;
  }
  ++length_;
}

void ArrowColumn::forEachDescendant(FunctionRef<void(const ArrowColumn&)> visit) const {
  for (const ArrowColumn& child : children_) {
    visit(child);
    child.forEachDescendant(visit);
  }
}

void ArrowColumn::forEachBuffer(FunctionRef<void(std::string_view)> visit) const {
  visit({reinterpret_cast<const char*>(validity_.data()), nullCount_ == 0 ? 0 : validity_.size()});
  if (shape_.kind != Kind::kStruct) visit(fixed_.view());
  if (shape_.kind == Kind::kText || shape_.kind == Kind::kBytes) visit(text_.view());
}

}  // namespace inoq
