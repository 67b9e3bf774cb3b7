#include "base/assert.h"
#include "output/attributes.h"
#include "output/escape.h"
#include "output/print.h"
#include "output/printer.h"

namespace inoq {
namespace {

class JsonPrinter final : public Printer {
 public:
  JsonPrinter(const Operation& operation, Interpreter& interpreter) : Printer(operation, interpreter) {
    for (const Operation& part : parts_) {
      INOQ_ASSERT(!part.strings.empty());
      Buffer key;
      key.append(',');
      JsonWriter(key).key(part.strings[0]);
      members_.push_back({part, kindOf(part.field), std::string(key.view())});
    }
  }

 private:
  struct Member {
    const Operation& part;
    AttributeKind kind;
    std::string commaAndKey;
  };

  Presence write(Record& record) override {
    out_.append('{');
    const size_t first = out_.size();
    for (const Member& member : members_) {
      const size_t start = out_.size();
      out_.append(std::string_view(member.commaAndKey).substr(start == first ? 1 : 0));
      const Presence presence = writeValue(member, record);
      if (presence == Presence::kKnown) continue;
      if (!member.part.has(flag::kOptional)) return presence;
      out_.truncate(start);
    }
    if (isTerminal_) escapeFrom(first);
    out_.append("}\n");
    return Presence::kKnown;
  }

  void escapeFrom(size_t start) {
    text_.clear();
    text_.append(out_.view().substr(start));
    out_.truncate(start);
    appendJsonForTerminal(out_, text_.view());
  }

  Presence writeValue(const Member& member, Record& record) {
    if (member.kind == AttributeKind::kNumber) return showScalar(member.part, record, context_, out_);
    const std::string& key = member.part.strings[0];
    JsonWriter json(out_);
    if (member.kind == AttributeKind::kCompound) return writeCompound(member.part.field, record, json, key);
    text_.clear();
    const Presence presence = showScalar(member.part, record, context_, text_);
    if (!json.string(text_.view())) json.key(key, "_base64").base64(text_.view());
    return presence;
  }

  std::vector<Member> members_;
  Buffer text_;
};

}  // namespace

std::unique_ptr<SharedAction> makeJson(const Operation& operation) {
  return std::make_unique<PerThread<JsonPrinter, Operation>>(operation);
}

}  // namespace inoq
