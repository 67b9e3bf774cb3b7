// Times as GNU find prints them, in local time.
#pragma once

#include "base/buffer.h"
#include "base/time.h"

namespace inoq {

// `letter` is the k of %Tk, or empty for %t.
void appendTime(Buffer& out, Time time, std::string_view letter, bool wholeSeconds);
// As in -ls: the time of day if it is recent, else the year.
void appendListingTime(Buffer& out, Time time, int64_t now);

}  // namespace inoq
