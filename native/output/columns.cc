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
    : name_(shape.name),
      kind_(shape.kind),
      isTwin_(shape.isTwin),
      children_(shape.children.begin(), shape.children.end()) {
  requireFit(kind_ != Kind::kList || children_.size() == 1);
}

[[gnu::always_inline]] inline bool ArrowColumn::put(uint32_t index, RowReader& row) {
  if (row.skip(RowTag::kNull)) return true;
  if (length_ != index) fillWithNulls(index);
  bool isExact = true;
  switch (kind_) {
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
  ++length_;
  return isExact;
}

void ArrowColumn::assign(std::span<const std::string_view> chunks) {
  clear();
  uint32_t count = 0;
  for (const std::string_view rows : chunks) {
    for (RowReader reader(rows); !reader.atEnd();) put(count++, reader);
  }
  finish(count);
}

bool ArrowColumn::addText(std::string_view text) {
  const bool isExact = kind_ == Kind::kBytes || isUtf8(text);
  if (isExact) text_.append(text);
  while (!isExact && !text.empty()) {
    const size_t length = utf8Length(text);
    text_.append(length == 0 ? kReplacementCharacter : text.substr(0, length));
    text.remove_prefix(std::max(length, size_t{1}));
  }
  appendFixed(fixed_, offset_ = static_cast<uint32_t>(text_.size()));
  return isExact;
}

bool ArrowColumn::addItems(RowReader& row) {
  requireFit(row.skip(RowTag::kList));
  bool isExact = true;
  while (!row.skip(RowTag::kListEnd)) isExact &= children_[0].put(offset_++, row);
  appendFixed(fixed_, offset_);
  return isExact;
}

// Members come in the order of the columns. One with a key may pass over columns, which are then null.
void ArrowColumn::addMembers(RowReader& row) {
  requireFit(row.skip(RowTag::kStruct));
  const auto end = children_.end();
  for (auto next = children_.begin(); !row.skip(RowTag::kStructEnd);) {
    if (row.skip(RowTag::kKey))
      next = std::ranges::find(next, end, row.take(row.number<uint8_t>()), &ArrowColumn::name_);
    requireFit(next != end);
    RowReader again = row;
    const bool isExact = (next++)->put(length_, row);
    const bool hasTwin = next != end && next->isTwin_;
    requireFit(isExact || hasTwin);
    if (!isExact) next->put(length_, again);
    if (hasTwin) ++next;
  }
}

void ArrowColumn::fillWithNulls(uint32_t length) {
  const uint32_t count = length - length_;
  if (hasOffsets()) {
    char* const room = fixed_.extend(count * sizeof offset_);
    for (size_t at = 0; at < count; ++at) std::memcpy(room + at * sizeof offset_, &offset_, sizeof offset_);
  } else if (kind_ != Kind::kStruct) {
    fixed_.appendRepeated('\0', count * (kind_ == Kind::kNumber32 ? sizeof(uint32_t) : sizeof(uint64_t)));
  }
  validity_.resize((length + 7) / 8, UINT8_MAX);
  for (; length_ < length; ++length_) validity_[length_ / 8] &= static_cast<uint8_t>(~(1U << length_ % 8));
  nullCount_ += count;
}

void ArrowColumn::clear() {
  length_ = nullCount_ = offset_ = 0;
  validity_.clear();
  fixed_.clear();
  text_.clear();
  if (hasOffsets()) appendFixed(fixed_, offset_);
  for (ArrowColumn& child : children_) child.clear();
}

void ArrowColumn::finish(uint32_t length) {
  fillWithNulls(length);
  for (ArrowColumn& child : children_) child.finish(kind_ == Kind::kList ? offset_ : length);
}

void ArrowColumn::forEachDescendant(FunctionRef<void(const ArrowColumn&)> visit) const {
  for (const ArrowColumn& child : children_) {
    visit(child);
    child.forEachDescendant(visit);
  }
}

void ArrowColumn::forEachBuffer(FunctionRef<void(std::string_view)> visit) const {
  visit({reinterpret_cast<const char*>(validity_.data()), nullCount_ == 0 ? 0 : validity_.size()});
  if (kind_ != Kind::kStruct) visit(fixed_.view());
  if (kind_ == Kind::kText || kind_ == Kind::kBytes) visit(text_.view());
}

}  // namespace inoq
