// The mark by which a later run knows a list of -fprintf-each for its own, and may remove it. It is an xattr
// that holds the list's name, so that a list which somebody has renamed is theirs.
#pragma once

#include <sys/xattr.h>

#include <array>
#include <climits>
#include <string>
#include <string_view>

namespace inoq {

inline constexpr const char* kListMark = "user.inoq.list";

// A file system that has no xattrs leaves it unmarked.
inline void markList(int fd, std::string_view name) {
  ::fsetxattr(fd, kListMark, name.data(), name.size(), 0);
}

inline bool isMarkedList(const std::string& path) {
  std::array<char, NAME_MAX> name{};
  const ssize_t size = ::lgetxattr(path.c_str(), kListMark, name.data(), name.size());
  return size > 0 &&
         std::string_view(name.data(), static_cast<size_t>(size)) == path.substr(path.rfind('/') + 1);
}

}  // namespace inoq
