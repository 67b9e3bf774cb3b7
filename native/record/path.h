#pragma once

#include <algorithm>
#include <string_view>

#include "record/fact.h"

namespace inoq {

struct Path {
  // No name holds a NUL. These stand for one name that is not known, and at the start for one or more.
  static constexpr std::string_view kUnknownName{"\0", 1}, kUnknownNames{"\0\0", 2};

  std::string_view text;  // if unknown: the .lustre/fid form, or empty
  Cause unknown = 0;
  // If unknown: the path with those marks in place of what is missing, or empty if nothing is known of it.
  std::string_view outline;
  // How much of a known text, or of an outline, spells a starting point and the slash after it.
  uint32_t startLength = 0;

  // What an outline starts and ends with. Something lies between the two.
  std::string_view knownStart() const { return outline.substr(0, outline.find('\0')); }
  std::string_view knownEnd() const { return outline.substr(outline.rfind('\0') + 1); }

  // Below the root, or the starting point. It may be more, unless `hasExactDepth`.
  uint64_t leastDepth() const {
    const std::string_view parts = (unknown == 0 ? text : outline).substr(startLength);
    return parts == "." || (parts.empty() && startLength != 0)
               ? 0
               : 1 + static_cast<uint64_t>(std::ranges::count(parts, '/'));
  }
  bool hasExactDepth() const {
    return unknown == 0 || (!outline.empty() && !outline.substr(startLength).starts_with(kUnknownNames));
  }
};

}  // namespace inoq
