// For the short texts of /proc and /sys.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <string>

#include "base/descriptor.h"

namespace inoq {

// Empty if it cannot be read.
inline std::string readSmallFile(const std::string& path) {
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string text;
  std::array<char, 4096> piece{};
  for (ssize_t length = 0; file && (length = ::read(file.get(), piece.data(), piece.size())) > 0;)
    text.append(piece.data(), static_cast<size_t>(length));
  return text;
}

}  // namespace inoq
