// The directives that take a path apart, as find(1) does below a starting point.
#pragma once

#include "output/show.h"

namespace inoq {

// For %f, %h and %P of a record that has a starting point.
Presence showPartFromStart(Field field, Record& record, Buffer& out);

}  // namespace inoq
