// Lustre's xattrs, decoded, as JSON or in a row. Flags are lists of names, with the raw number under a key
// that starts with _.
#pragma once

#include "base/json.h"
#include "output/row.h"
#include "output/show.h"

namespace inoq {

void writeFid(JsonWriter& json, lustre::Fid fid);
void writeFid(RowWriter& row, lustre::Fid fid);
// som, hsm, lma, lov or lmv.
Presence writeLustreAttribute(Field field, Record& record, JsonWriter& json);
Presence writeLustreAttribute(Field field, Record& record, RowWriter& row);

}  // namespace inoq
