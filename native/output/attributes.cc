#include "output/attributes.h"

#include <algorithm>

#include "base/assert.h"
#include "base/utf8.h"
#include "output/lustre_attributes.h"
#include "plan/fields.h"

namespace inoq {
namespace {

using Texts = FunctionRef<Presence(FunctionRef<void(std::string_view)>)>;

Presence writeTexts(JsonWriter& json, std::string_view exactSibling, Texts forEach) {
  bool exact = true;
  json.open('[');
  const Presence presence = forEach([&](std::string_view text) { exact &= json.string(text); });
  json.close(']');
  if (!exact && !exactSibling.empty()) {
    json.key(exactSibling, "_base64").open('[');
    forEach([&](std::string_view text) { json.base64(text); });
    json.close(']');
  }
  return presence;
}

Presence forEachPath(Record& record, bool absolute, FunctionRef<void(std::string_view)> visit) {
  Buffer text;
  for (const Path& shown : record.paths()) {
    const Path& path = record.fromRoot(shown);
    if (absolute) {
      text.clear();
      const Fact<bool> appended = record.appendAbsolute(path, text);
      if (!appended.known) return presenceOf(appended);
    } else if (path.text.empty()) {
      return Presence::kUnknown;
    }
    record.showedFidPath |= path.unknown != 0;
    visit(absolute ? text.view() : path.text);
  }
  return record.paths().empty() ? Presence::kAbsent : Presence::kKnown;
}

Presence forEachPool(Record& record, FunctionRef<void(std::string_view)> visit) {
  const auto components = record.layout()->components();
  for (auto component = components.begin(); component != components.end(); ++component) {
    const auto same = [&](const lustre::Component& other) { return other.pool == component->pool; };
    if (!component->pool.empty() && std::none_of(components.begin(), component, same)) visit(component->pool);
  }
  return presenceOf(record.layout());
}

Presence writeLinks(Record& record, auto& out) {
  out.open('[');
  for (const Link& link : record.links()) {
    if (link.name == ".") continue;
    if (!link.parent.isSet()) record.causes |= cause::kPath;
    if (link.unknown != 0 || !link.parent.isSet()) return Presence::kUnknown;
    out.open('{');
    writeFid(out.plainKey("parent_fid"), link.parent);
    out.textMember("name", link.name);
    out.close('}');
  }
  out.close(']');
  return Presence::kKnown;
}

Presence writeXattrs(Record& record, JsonWriter& json) {
  json.open('{');
  const Cause unknown =
      record.forEachXattr([&](std::string_view name, FunctionRef<std::string_view()> value) {
        json.textMember(name, value());
        if (!isUtf8(name)) json.key(name, "_name_base64").base64(name);
        return true;
      });
  json.close('}');
  return unknown != 0 ? Presence::kUnknown : Presence::kKnown;
}

Presence writeTexts(RowWriter& row, std::string_view /*exactSibling*/, Texts forEach) {
  row.open('[');
  const Presence presence = forEach([&](std::string_view text) { row.string(text); });
  row.close(']');
  return presence;
}

// Not a map, whose keys would have to be UTF-8, and distinct even on a damaged inode.
Presence writeXattrs(Record& record, RowWriter& row) {
  row.open('[');
  const Cause unknown =
      record.forEachXattr([&](std::string_view name, FunctionRef<std::string_view()> value) {
        row.open('{');
        row.string(name);
        row.string(value());
        row.close('}');
        return true;
      });
  row.close(']');
  return unknown != 0 ? Presence::kUnknown : Presence::kKnown;
}

Presence writeAnyCompound(Field field, Record& record, auto& out, std::string_view exactSibling) {
  INOQ_ASSERT(kindOf(field) == AttributeKind::kCompound);
  using Visit = FunctionRef<void(std::string_view)>;
  switch (field) {
    case Field::kRelativePaths:
    case Field::kAbsolutePaths:
      return writeTexts(out, exactSibling, [&](Visit visit) {
        return forEachPath(record, field == Field::kAbsolutePaths, visit);
      });
    case Field::kPool:
      return writeTexts(out, exactSibling, [&](Visit visit) { return forEachPool(record, visit); });
    case Field::kLinks: return writeLinks(record, out);
    case Field::kXattrs: return writeXattrs(record, out);
    default: return writeLustreAttribute(field, record, out);
  }
}

}  // namespace

AttributeKind kindOf(Field field) {
  switch (field) {
    case Field::kRelativePaths:
    case Field::kAbsolutePaths:
    case Field::kPool:
    case Field::kLinks:
    case Field::kXattrs:
    case Field::kSom:
    case Field::kHsm:
    case Field::kLma:
    case Field::kLov:
    case Field::kLmv: return AttributeKind::kCompound;
    default: break;
  }
  const FieldKind kind = specOf(field).kind;
  return kind == FieldKind::kNumber || kind == FieldKind::kTime ? AttributeKind::kNumber
                                                                : AttributeKind::kText;
}

Presence showScalar(const Operation& part, Record& record, ShowContext& context, Buffer& out) {
  if (specOf(part.field).kind != FieldKind::kTime) return show(part, record, context, out);
  const Fact<Time> time = timeOf(part.field, record);
  if (time.known) out.appendNumber(time->seconds);
  return presenceOf(time);
}

Presence writeCompound(Field field, Record& record, JsonWriter& json, std::string_view exactSibling) {
  return writeAnyCompound(field, record, json, exactSibling);
}

Presence writeCompound(Field field, Record& record, RowWriter& row) {
  return writeAnyCompound(field, record, row, {});
}

}  // namespace inoq
