// The attributes of -print-json, -print-csv and -fparquet.
#pragma once

#include "base/json.h"
#include "output/row.h"
#include "output/show.h"

namespace inoq {

enum class AttributeKind : uint8_t { kNumber, kText, kCompound };

AttributeKind kindOf(Field field);

// Appends the text of a number (a time is epoch seconds) or of a string.
Presence showScalar(const Operation& part, Record& record, ShowContext& context, Buffer& out);

// Writes an array or object as a JSON value. If it is not known, what was written is to be thrown away.
// `exactSibling` is the key for the exact bytes of an array of strings, if it needs one; empty for none.
Presence writeCompound(Field field, Record& record, JsonWriter& json, std::string_view exactSibling);
Presence writeCompound(Field field, Record& record, RowWriter& row);

}  // namespace inoq
