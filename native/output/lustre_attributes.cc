#include "output/lustre_attributes.h"

#include "output/names.h"

namespace inoq {
namespace {

using lustre::Component;
using lustre::Layout;

void writeNull(JsonWriter& json) { json.raw("null"); }
void writeNull(RowWriter& row) { row.null(); }

void writeFlags(auto& out, std::string_view key, uint32_t flags, std::span<const names::Bit> bits) {
  out.plainKey(key).open('[');
  for (const auto& [value, name] : bits) {
    if ((flags & value) != 0) out.string(name);
  }
  out.close(']');
  out.key("_", key).number(flags);
}

void writeMembers(auto& out, const lustre::Som& som) {
  writeFlags(out, "flags", som.flags, names::kSomFlags);
  out.plainKey("size").number(som.size);
  out.plainKey("blocks").number(som.blocks);
}

void writeMembers(auto& out, const lustre::Hsm& hsm) {
  writeFlags(out, "flags", hsm.flags, names::kHsmFlags);
  out.plainKey("archive_id").number(hsm.archiveId);
  out.plainKey("archive_version").number(hsm.archivedVersion);
}

void writeMembers(auto& out, const lustre::Lma& lma) {
  writeFlags(out, "compat", lma.compat, names::kLmaCompat);
  writeFlags(out, "incompat", lma.incompat, names::kLmaIncompat);
  writeFid(out.plainKey("self_fid"), lma.fid);
}

void writeMembers(auto& out, const lustre::Lmv& lmv) {
  using Kind = lustre::Lmv::Kind;
  out.plainKey("kind").string(lmv.kind == Kind::kMaster  ? "master"
                              : lmv.kind == Kind::kShard ? "shard"
                                                         : "foreign");
  if (lmv.kind == Kind::kForeign) return out.plainKey("foreign_type").number(lmv.foreignType);
  out.plainKey("stripe_count").number(lmv.stripeCount);
  out.plainKey(lmv.kind == Kind::kMaster ? "mdt_index" : "stripe_index").number(lmv.index);
  out.plainKey("hash").string(names::hashType(lmv.hash));
  writeFlags(out, "flags", lmv.hash & 0xffff0000, names::kHashFlags);
  out.plainKey("layout_version").number(lmv.layoutVersion);
  if (!lmv.pool.empty()) out.textMember("pool", lmv.pool);
}

void writeObjects(auto& out, const Component& component) {
  out.plainKey("objects").open('[');
  for (size_t stripe = 0; stripe < component.objectCount(); ++stripe) {
    const lustre::Object object = component.object(stripe);
    if (!object.fid.isSet()) {
      writeNull(out);
      continue;
    }
    out.open('{');
    out.plainKey("ost").number(object.ost);
    writeFid(out.plainKey("fid"), object.fid);
    out.close('}');
  }
  out.close(']');
}

void writeComponent(auto& out, const Component& component) {
  out.open('{');
  out.plainKey("id").number(component.id);
  out.plainKey("mirror").number(component.mirror());
  writeFlags(out, "flags", component.flags, names::kComponentFlags);
  out.plainKey("start").number(component.start);
  out.plainKey("end").number(component.end);
  writeFlags(out, "pattern", component.pattern, names::kPatterns);
  if (component.foreignType) {
    out.plainKey("foreign_type").number(*component.foreignType);
  } else {
    const bool isExtension = (component.flags & Component::kExtension) != 0;
    out.plainKey("stripe_count").number(component.stripeCount);
    out.plainKey(isExtension ? "extension_size" : "stripe_size")
        .number(uint64_t{component.stripeSize} * (isExtension ? 1024 : 1));
    if (!component.pool.empty()) out.textMember("pool", component.pool);
    writeObjects(out, component);
  }
  out.close('}');
}

void writeMembers(auto& out, const Layout& layout) {
  if (layout.kind() == Layout::Kind::kForeign) {
    out.plainKey("kind").string("foreign");
    return out.plainKey("foreign_type").number(layout.components()[0].foreignType.value_or(0));
  }
  out.plainKey("kind").string(layout.kind() == Layout::Kind::kPlain ? "plain" : "composite");
  out.plainKey("generation").number(layout.generation());
  out.plainKey("mirror_count").number(layout.mirrorCount());
  out.plainKey("mirror_state").string(names::kMirrorStates[layout.mirrorState()]);
  out.plainKey("components").open('[');
  for (const Component& component : layout.components()) writeComponent(out, component);
  out.close(']');
}

template <class T>
Presence writeObject(auto& out, const Fact<T>& fact) {
  if (fact.known) {
    out.open('{');
    writeMembers(out, fact.value);
    out.close('}');
  }
  return presenceOf(fact);
}

Presence writeAttribute(Field field, Record& record, auto& out) {
  switch (field) {
    case Field::kSom: return writeObject(out, record.som());
    case Field::kHsm: return writeObject(out, record.hsm());
    case Field::kLma: return writeObject(out, record.lma());
    case Field::kLmv: return writeObject(out, record.lmv());
    default:
      if (record.layout().known && record.layout()->kind() == Layout::Kind::kNone) return Presence::kAbsent;
      return writeObject(out, record.layout());
  }
}

}  // namespace

void writeFid(JsonWriter& json, lustre::Fid fid) {
  Buffer& out = json.raw("\"");
  fid.appendTo(out);
  out.append('"');
}

void writeFid(RowWriter& row, lustre::Fid fid) {
  row.stringFrom([fid](Buffer& out) { fid.appendTo(out); });
}

Presence writeLustreAttribute(Field field, Record& record, JsonWriter& json) {
  return writeAttribute(field, record, json);
}

Presence writeLustreAttribute(Field field, Record& record, RowWriter& row) {
  return writeAttribute(field, record, row);
}

}  // namespace inoq
