// A batch holds files of one device, column by column. runtime/library/batch.ts reads it.
//
//   batch   = f64 number of files, section(name of the device), column...
//   column  = section(Encoding, then the key), section(a byte for each file: 1 if it has a value),
//             section(8 bytes for each file), section(text)
//   section = f64 length, bytes, zeros up to a multiple of 8
//
// Numbers are in this machine's byte order: a batch never leaves the process.
#include "output/batch.h"

#include <array>
#include <bit>

#include "base/assert.h"
#include "output/attributes.h"
#include "plan/fields.h"

namespace inoq {
namespace {

// For the last three, a file's 8 bytes are an f64: where its text ends.
enum class Encoding : char { kDouble = 'd', kWide = 'w', kText = 't', kJson = 'j', kXattrs = 'x' };

Encoding encodingOf(Field field) {
  if (field == Field::kSize || field == Field::kBlocks) return Encoding::kWide;
  if (field == Field::kXattrs) return Encoding::kXattrs;
  const AttributeKind kind = kindOf(field);
  return kind == AttributeKind::kNumber ? Encoding::kDouble
         : kind == AttributeKind::kText ? Encoding::kText
                                        : Encoding::kJson;
}

template <class T>
void appendRaw(Buffer& out, T value) {
  const auto bytes = std::bit_cast<std::array<char, sizeof value>>(value);
  out.append({bytes.data(), bytes.size()});
}

void appendSection(Buffer& out, std::string_view bytes) {
  INOQ_ASSERT(out.size() % sizeof(double) == 0);  // JavaScript reads it as a typed array.
  appendRaw(out, static_cast<double>(bytes.size()));
  out.append(bytes);
  out.appendRepeated('\0', -bytes.size() % sizeof(double));
}

class Column {
 public:
  explicit Column(const Operation& part) : part_(part), encoding_(encodingOf(part.field)) {}

  bool isOptional() const { return part_.has(flag::kOptional); }
  size_t textBytes() const { return text_.size(); }

  // Finds the file's value. It joins the column with `commit`, and is otherwise replaced by the next.
  Presence stage(Record& record, ShowContext& context) {
    text_.truncate(committedText_);
    const Presence presence = encoding_ == Encoding::kDouble || encoding_ == Encoding::kWide
                                  ? stageNumber(record)
                                  : stageText(record, context);
    known_ = presence == Presence::kKnown;
    return presence;
  }

  void commit() {
    INOQ_ASSERT(known_ || (isOptional() && text_.size() == committedText_));
    present_.append(static_cast<char>(known_));
    appendRaw(values_, value_);
    committedText_ = text_.size();
  }

  void moveTo(Buffer& out) {
    INOQ_ASSERT(values_.size() == present_.size() * sizeof value_);
    appendSection(out, static_cast<char>(encoding_) + part_.strings[0]);
    text_.truncate(committedText_);
    for (Buffer* const section : {&present_, &values_, &text_}) {
      appendSection(out, section->view());
      section->clear();
    }
    committedText_ = 0;
  }

 private:
  void setDouble(std::integral auto number) { value_ = std::bit_cast<uint64_t>(static_cast<double>(number)); }

  Presence stageNumber(Record& record) {
    if (specOf(part_.field).kind == FieldKind::kTime) {
      const Fact<Time> time = timeOf(part_.field, record);
      setDouble(time->seconds);
      return presenceOf(time);
    }
    const Fact<uint64_t> number = numberOf(part_.field, record);
    value_ = number.value;
    if (encoding_ == Encoding::kDouble) setDouble(number.value);
    return presenceOf(number);
  }

  Presence stageText(Record& record, ShowContext& context) {
    const Presence presence = encoding_ == Encoding::kText   ? showScalar(part_, record, context, text_)
                              : encoding_ == Encoding::kJson ? appendJson(record)
                                                             : appendXattrs(record);
    if (presence != Presence::kKnown) text_.truncate(committedText_);
    setDouble(text_.size());
    return presence;
  }

  // In an object, which gives the exact bytes of an array of strings a place beside it.
  Presence appendJson(Record& record) {
    JsonWriter json(text_);
    json.open('{');
    const Presence presence = writeCompound(part_.field, record, json.plainKey("value"), "value");
    json.close('}');
    return presence;
  }

  // A section for each name and each value.
  Presence appendXattrs(Record& record) {
    const Cause unknown =
        record.forEachXattr([&](std::string_view name, FunctionRef<std::string_view()> value) {
          appendSection(text_, name);
          appendSection(text_, value());
          return true;
        });
    return unknown != 0 ? Presence::kUnknown : Presence::kKnown;
  }

  const Operation& part_;
  const Encoding encoding_;
  Buffer present_;
  Buffer values_;
  Buffer text_;
  size_t committedText_ = 0;
  uint64_t value_ = 0;
  bool known_ = false;
};

class Batcher final : public Action {
 public:
  Batcher(const Operation& operation, Interpreter& interpreter, uint32_t thread)
      : control_(interpreter.session().control),
        context_{interpreter.accounts(), interpreter.session().settings},
        columns_(operation.parts.begin(), operation.parts.end()),
        thread_(thread),
        toSort_(context_.settings.ordersLists() ? &interpreter.outputs().buffer(0) : nullptr) {}

  Verdict run(Record& record) override {
    if (record.origin().name != device_) {
      send();
      device_ = record.origin().name;
    }
    size_t textBytes = 0;
    for (Column& column : columns_) {
      const Presence presence = column.stage(record, context_);
      if (presence != Presence::kKnown && !column.isOptional()) {
        return presence == Presence::kUnknown ? Verdict::kWithheld : Verdict::kTrue;
      }
      textBytes += column.textBytes();
    }
    for (Column& column : columns_) column.commit();
    if (++files_ == kMostFiles || toSort_ != nullptr || textBytes >= kMostTextBytes) send();
    return Verdict::kTrue;
  }

  void pause() override { send(); }
  void finish() override { send(); }

 private:
  // Small enough to keep JavaScript's event loop turning.
  static constexpr size_t kMostFiles = 2048;
  static constexpr size_t kMostTextBytes = size_t{256} << 10;

  void send() {
    if (files_ == 0) return;
    INOQ_ASSERT(files_ <= kMostFiles);
    batch_.clear();
    appendRaw(batch_, static_cast<double>(files_));
    appendSection(batch_, device_);
    for (Column& column : columns_) column.moveTo(batch_);
    files_ = 0;
    if (toSort_ != nullptr) return toSort_->append(batch_.view());
    if (control_.ending() != Ending::kStopped)
      control_.channel().send(Stream::kBatch, thread_, std::string(batch_.view()));
  }

  Control& control_;
  ShowContext context_;
  std::vector<Column> columns_;
  const uint32_t thread_;
  // In a sorted scan each file is a batch by itself, which report/sorted.cc takes from here.
  Buffer* const toSort_;
  std::string device_;
  size_t files_ = 0;
  Buffer batch_;
};

class Emit final : public SharedAction {
 public:
  explicit Emit(const Operation& operation) : operation_(operation) {}

  std::unique_ptr<Action> forThread(Interpreter& interpreter) override {
    return std::make_unique<Batcher>(operation_, interpreter, threads_++);
  }

 private:
  const Operation& operation_;
  uint32_t threads_ = 0;
};

}  // namespace

std::unique_ptr<SharedAction> makeBatch(Session& session, uint32_t index) {
  return std::make_unique<Emit>(session.program[index].operation);
}

}  // namespace inoq
