#include <cstring>

#include "base/assert.h"
#include "output/attributes.h"
#include "output/draft_cells.h"
#include "output/escape.h"
#include "output/print.h"
#include "output/printer.h"

namespace inoq {
namespace {

class JsonPrinter final : public Printer, private Drafter {
 public:
  JsonPrinter(const Operation& operation, Interpreter& interpreter) : Printer(operation, interpreter) {
    for (const Operation& part : parts_) {
      INOQ_ASSERT(!part.strings.empty());
      Buffer key;
      key.append(',');
      JsonWriter(key).key(part.strings[0]);
      members_.push_back({part, kindOf(part.field), isWholePath(part),
                          cat(key.view(), std::string(kKeyRoom, ' ')), key.size()});
    }
  }

  Drafter* drafter() override { return canBeDrafted(parts_) ? this : nullptr; }

 private:
  // A copy of a fixed length needs no call.
  static constexpr size_t kKeyRoom = 32;

  struct Member {
    const Operation& part;
    AttributeKind kind;
    bool isPath;
    std::string commaAndKey;  // and kKeyRoom more bytes
    size_t keyLength;
  };

  Presence write(Record& record) override {
    const size_t first = open();
    for (const Member& member : members_) {
      const size_t start = out_.size();
      writeKey(member, first);
      const Presence presence = writeValue(member, record, out_);
      if (presence == Presence::kKnown) continue;
      if (!member.part.has(flag::kOptional)) return presence;
      out_.truncate(start);
    }
    close(first);
    return Presence::kKnown;
  }

  // A member that is left out has an empty cell.
  bool draft(Record& record, std::string_view name, Buffer& out) override {
    for (const Member& member : members_) {
      const auto writeCell = [&] {
        if (member.isPath) return out.append(name), true;
        const size_t start = out.size();
        if (writeValue(member, record, out) == Presence::kKnown) return true;
        out.truncate(start);
        return member.part.has(flag::kOptional);
      };
      if (!appendCell(out, writeCell)) return false;
    }
    return true;
  }

  bool complete(std::string_view draft, const Path& directory) override {
    const size_t first = open();
    bool showsPath = false;
    for (const Member& member : members_) {
      const std::string_view cell = takeCell(draft);
      if (cell.empty()) continue;
      writeKey(member, first);
      showsPath |= member.isPath;
      member.isPath ? writePath(member, directory.text, cell) : out_.append(cell);
    }
    close(first);
    countRecordFrom(first);
    return showsPath;
  }

  // Returns where the first member goes.
  size_t open() {
    out_.append('{');
    return out_.size();
  }

  [[gnu::always_inline]] void writeKey(const Member& member, size_t first) {
    const size_t start = out_.size();
    const size_t skipped = start == first ? 1 : 0;
    const std::string_view key(member.commaAndKey.data() + skipped, member.keyLength - skipped);
    if (key.size() > kKeyRoom) return out_.append(key);
    std::memcpy(out_.extend(kKeyRoom), key.data(), kKeyRoom);
    out_.truncate(start + key.size());
  }

  void close(size_t first) {
    if (isTerminal_) escapeFrom(first);
    out_.append("}\n");
  }

  void escapeFrom(size_t start) {
    text_.clear();
    text_.append(out_.view().substr(start));
    out_.truncate(start);
    appendJsonForTerminal(out_, text_.view());
  }

  Presence writeValue(const Member& member, Record& record, Buffer& out) {
    if (member.kind == AttributeKind::kNumber) return showScalar(member.part, record, context_, out);
    if (member.kind == AttributeKind::kCompound) {
      JsonWriter json(out);
      return writeCompound(member.part.field, record, json, member.part.strings[0]);
    }
    if (member.part.field == Field::kFileFid ||
        member.part.field == Field::kSelfFid) {  // They need no escapes.
      out.append('"');
      const Presence presence = show(member.part, record, context_, out);
      return out.append('"'), presence;
    }
    text_.clear();
    const Presence presence = showScalar(member.part, record, context_, text_);
    writeString(member, text_.view(), out);
    return presence;
  }

  void writePath(const Member& member, std::string_view directory, std::string_view name) {
    if (JsonWriter::isPlain(directory) && JsonWriter::isPlain(name)) [[likely]] {
      out_.append('"');
      out_.append(directory);
      out_.append(name);
      return out_.append('"');
    }
    text_.clear();
    text_.append(directory);
    text_.append(name);
    writeString(member, text_.view(), out_);
  }

  static void writeString(const Member& member, std::string_view text, Buffer& out) {
    JsonWriter json(out);
    if (!json.string(text)) json.key(member.part.strings[0], "_base64").base64(text);
  }

  std::vector<Member> members_;
  Buffer text_;
};

}  // namespace

std::unique_ptr<SharedAction> makeJson(const Operation& operation) {
  return std::make_unique<PerThread<JsonPrinter, Operation>>(operation);
}

}  // namespace inoq
