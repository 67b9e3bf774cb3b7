// Paths below a mount, as text.
#pragma once

#include <algorithm>
#include <cstring>
#include <string_view>

namespace inoq {

inline constexpr std::string_view kFidDirectory = ".lustre/fid/";

// Whether the path is `.lustre/fid/[FID]` and no more. That opens a file, but is not one of its names.
inline bool isBareFidPath(std::string_view path) {
  return path.starts_with(kFidDirectory) && path.find('/', kFidDirectory.size()) == std::string_view::npos;
}

// Up to and with the last slash; empty at the top.
inline std::string_view directoryOf(std::string_view path) { return path.substr(0, path.rfind('/') + 1); }

// How many bytes the two start with alike.
inline size_t sharedLength(std::string_view a, std::string_view b) {
  constexpr size_t kStride = 32;
  const size_t most = std::min(a.size(), b.size());
  size_t length = 0;
  while (length + kStride <= most && std::memcmp(&a[length], &b[length], kStride) == 0) length += kStride;
  while (length < most && a[length] == b[length]) ++length;
  return length;
}

inline bool liesBelow(std::string_view path, std::string_view directory) {
  return path.size() > directory.size() && path[directory.size()] == '/' && path.starts_with(directory);
}

// The order of a walk that visits a directory right after all that lies below it.
inline bool comesFirstBottomUp(std::string_view a, std::string_view b) {
  const size_t shared = sharedLength(a, b);
  const auto rank = [shared](std::string_view path) {
    return shared == path.size() ? -2 : path[shared] == '/' ? -1 : static_cast<unsigned char>(path[shared]);
  };
  return rank(a) > rank(b);
}

}  // namespace inoq
