// The %L directives of lfs find.
#pragma once

#include "output/show.h"

namespace inoq {

// Absent for any other field.
Presence showLfs(Field field, Record& record, Buffer& out);

}  // namespace inoq
