// The question of -ok.
#pragma once

#include <string_view>

#include "base/control.h"

namespace inoq {

// Asks on standard error, and reads a line of standard input. Its end, or that of the scan, means no.
bool userAgrees(std::string_view command, std::string_view path, const Control& control);

}  // namespace inoq
