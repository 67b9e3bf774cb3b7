#include "output/lustre_json.h"

#include "output/names.h"

namespace inoq {
namespace {

using lustre::Component;
using lustre::Layout;

void writeFlags(JsonWriter& json, std::string_view key, uint32_t flags, std::span<const names::Bit> bits) {
  json.plainKey(key).open('[');
  for (const auto& [value, name] : bits) {
    if ((flags & value) != 0) json.string(name);
  }
  json.close(']');
  json.key("_", key).number(flags);
}

void writeMembers(JsonWriter& json, const lustre::Som& som) {
  writeFlags(json, "flags", som.flags, names::kSomFlags);
  json.plainKey("size").number(som.size);
  json.plainKey("blocks").number(som.blocks);
}

void writeMembers(JsonWriter& json, const lustre::Hsm& hsm) {
  writeFlags(json, "flags", hsm.flags, names::kHsmFlags);
  json.plainKey("archive_id").number(hsm.archiveId);
  json.plainKey("archive_version").number(hsm.archivedVersion);
}

void writeMembers(JsonWriter& json, const lustre::Lma& lma) {
  writeFlags(json, "compat", lma.compat, names::kLmaCompat);
  writeFlags(json, "incompat", lma.incompat, names::kLmaIncompat);
  writeFid(json.plainKey("self_fid"), lma.fid);
}

void writeMembers(JsonWriter& json, const lustre::Lmv& lmv) {
  using Kind = lustre::Lmv::Kind;
  json.plainKey("kind").string(lmv.kind == Kind::kMaster  ? "master"
                               : lmv.kind == Kind::kShard ? "shard"
                                                          : "foreign");
  if (lmv.kind == Kind::kForeign) return json.plainKey("foreign_type").number(lmv.foreignType);
  json.plainKey("stripe_count").number(lmv.stripeCount);
  json.plainKey(lmv.kind == Kind::kMaster ? "mdt_index" : "stripe_index").number(lmv.index);
  json.plainKey("hash").string(names::hashType(lmv.hash));
  writeFlags(json, "flags", lmv.hash & 0xffff0000, names::kHashFlags);
  json.plainKey("layout_version").number(lmv.layoutVersion);
  if (!lmv.pool.empty()) json.textMember("pool", lmv.pool);
}

void writeObjects(JsonWriter& json, const Component& component) {
  json.plainKey("objects").open('[');
  for (size_t stripe = 0; stripe < component.objectCount(); ++stripe) {
    const lustre::Object object = component.object(stripe);
    if (!object.fid.isSet()) {
      json.raw("null");
      continue;
    }
    json.open('{');
    json.plainKey("ost").number(object.ost);
    writeFid(json.plainKey("fid"), object.fid);
    json.close('}');
  }
  json.close(']');
}

void writeComponent(JsonWriter& json, const Component& component) {
  json.open('{');
  json.plainKey("id").number(component.id);
  json.plainKey("mirror").number(component.mirror());
  writeFlags(json, "flags", component.flags, names::kComponentFlags);
  json.plainKey("start").number(component.start);
  json.plainKey("end").number(component.end);
  writeFlags(json, "pattern", component.pattern, names::kPatterns);
  if (component.foreignType) {
    json.plainKey("foreign_type").number(*component.foreignType);
  } else {
    const bool isExtension = (component.flags & Component::kExtension) != 0;
    json.plainKey("stripe_count").number(component.stripeCount);
    json.plainKey(isExtension ? "extension_size" : "stripe_size")
        .number(uint64_t{component.stripeSize} * (isExtension ? 1024 : 1));
    if (!component.pool.empty()) json.textMember("pool", component.pool);
    writeObjects(json, component);
  }
  json.close('}');
}

void writeMembers(JsonWriter& json, const Layout& layout) {
  if (layout.kind() == Layout::Kind::kForeign) {
    json.plainKey("kind").string("foreign");
    return json.plainKey("foreign_type").number(layout.components()[0].foreignType.value_or(0));
  }
  json.plainKey("kind").string(layout.kind() == Layout::Kind::kPlain ? "plain" : "composite");
  json.plainKey("generation").number(layout.generation());
  json.plainKey("mirror_count").number(layout.mirrorCount());
  json.plainKey("mirror_state").string(names::kMirrorStates[layout.mirrorState()]);
  json.plainKey("components").open('[');
  for (const Component& component : layout.components()) writeComponent(json, component);
  json.close(']');
}

template <class T>
Presence writeObject(JsonWriter& json, const Fact<T>& fact) {
  if (fact.known) {
    json.open('{');
    writeMembers(json, fact.value);
    json.close('}');
  }
  return presenceOf(fact);
}

}  // namespace

void writeFid(JsonWriter& json, lustre::Fid fid) {
  Buffer& out = json.raw("\"");
  fid.appendTo(out);
  out.append('"');
}

Presence writeLustreAttribute(Field field, Record& record, JsonWriter& json) {
  switch (field) {
    case Field::kSom: return writeObject(json, record.som());
    case Field::kHsm: return writeObject(json, record.hsm());
    case Field::kLma: return writeObject(json, record.lma());
    case Field::kLmv: return writeObject(json, record.lmv());
    default:
      if (record.layout().known && record.layout()->kind() == Layout::Kind::kNone) return Presence::kAbsent;
      return writeObject(json, record.layout());
  }
}

}  // namespace inoq
