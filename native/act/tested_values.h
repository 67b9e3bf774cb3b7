// What some tests read, so that the mount is asked for no more.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "plan/program.h"

namespace inoq {

// Extended attributes that a mount may hide as a whole.
struct XattrFamily {
  std::string_view prefix;
  const char* example;      // a name to try the mount with
  const char* mountOption;  // that shows them; null if it takes root instead
};
inline constexpr std::array<XattrFamily, 3> kHideableXattrs{{
    {"user.", "user.inoq", "user_xattr"},
    {"system.posix_acl_", "system.posix_acl_access", "acl"},
    {"trusted.", "trusted.inoq", nullptr},
}};

struct TestedValues {
  uint32_t attrs = 0;
  uint32_t inodeFlags = 0;
  bool project = false;
  std::array<bool, kHideableXattrs.size()> xattrFamilies{};

  // Of the tests from `start` up to `end`.
  static TestedValues of(const Program& program, uint32_t start, uint32_t end);
  bool any(uint32_t wanted) const { return (attrs & wanted) != 0; }
};

}  // namespace inoq
