// Lustre's xattrs, decoded, as JSON. Flags are lists of names, with the raw number under a key that starts
// with _.
#pragma once

#include "base/json.h"
#include "output/show.h"

namespace inoq {

void writeFid(JsonWriter& json, lustre::Fid fid);
// som, hsm, lma, lov or lmv.
Presence writeLustreAttribute(Field field, Record& record, JsonWriter& json);

}  // namespace inoq
