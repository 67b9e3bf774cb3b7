// Makes names safe to look at.
#pragma once

#include "base/buffer.h"

namespace inoq {

// What a terminal would obey, hide or reorder text by, and bytes that are not UTF-8, become C escapes.
void appendForTerminal(Buffer& out, std::string_view text);
// The same characters in a line of JSON, which keeps its value.
void appendJsonForTerminal(Buffer& out, std::string_view json);
// As GNU find's -ls writes a name.
void appendForListing(Buffer& out, std::string_view text);

}  // namespace inoq
