#pragma once

#include "output/show.h"

namespace inoq {

// The line that -ls prints, without its newline. An unknown value is a question mark.
void appendListing(Record& record, ShowContext& context, Buffer& out);

}  // namespace inoq
