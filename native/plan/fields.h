// The values of the numeric and text fields of grammar/vocabulary.ts. A new field gets its evaluator here.
#pragma once

#include "base/function_ref.h"
#include "plan/program.h"
#include "record/record.h"

namespace inoq {

// For the fields that the inode holds by itself, whatever the target.
[[gnu::always_inline]] inline std::optional<uint32_t> ownNumber(Field field, const ext4::Inode& inode) {
  switch (field) {
    case Field::kIno: return inode.number();
    case Field::kType: return inode.mode() >> 12;
    case Field::kMode: return inode.mode();
    case Field::kUid: return inode.uid();
    case Field::kGid: return inode.gid();
    case Field::kProjid: return inode.project();
    default: return std::nullopt;
  }
}

// From a starting point it is the type of the mount.
inline std::string_view fsTypeOf(const Record& record) {
  return record.start() != nullptr ? record.start()->fsType : record.origin().fsType;
}

Fact<Time> timeOf(Field field, Record& record);
// For a field with many values, the first.
Fact<uint64_t> numberOf(Field field, Record& record);

// What forEachNumber does for the field kOst, without a call for each.
template <class Visit>
Cause forEachOst(Record& record, const Visit& visit) {
  if (record.origin().isOst()) return visit(record.origin().identity.index), 0;
  const auto& layout = record.layout();
  for (const lustre::Component& component : layout->components()) {
    for (size_t stripe = 0; stripe < component.objectCount(); ++stripe) {
      const lustre::Object object = component.object(stripe);
      if (object.fid.isSet() && !visit(object.ost)) return layout.unknown;
    }
  }
  return layout.unknown;
}

// These visit each known value until `visit` returns false, and return why others are unknown.
Cause forEachNumber(Field field, Record& record, FunctionRef<bool(uint64_t)> visit);
Cause forEachText(Field field, Record& record, FunctionRef<bool(std::string_view)> visit);

}  // namespace inoq
