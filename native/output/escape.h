// Makes names safe to look at.
#pragma once

#include "base/buffer.h"

namespace inoq {

// Control characters, which a terminal would obey, and bytes that are not UTF-8 become C escapes.
void appendForTerminal(Buffer& out, std::string_view text);
// As GNU find's -ls writes a name.
void appendForListing(Buffer& out, std::string_view text);

}  // namespace inoq
