// The three ways in which work ends early.
#pragma once

#include <cstdint>
#include <exception>
#include <stdexcept>
#include <string>
#include <string_view>
#include <system_error>
#include <type_traits>

namespace inoq {

// Something on the device cannot be read or cannot be true. It is reported and skipped.
class Damage : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The scan cannot start or go on. `code` is a NativeErrorCode of runtime/addon/types.ts.
class Failure : public std::runtime_error {
 public:
  Failure(const char* code, const std::string& message) : std::runtime_error(message), code_(code) {}
  const char* code() const { return code_; }

 private:
  const char* code_;
};

// Unwinds a thread once the scan has been told to end.
class Stopped : public std::exception {};

// Joins text and numbers into a message.
template <class... Parts>
std::string cat(const Parts&... parts) {
  std::string text;
  const auto append = [&text](const auto& part) {
    if constexpr (std::is_integral_v<std::decay_t<decltype(part)>>) {
      text += std::to_string(part);
    } else {
      text += part;
    }
  };
  (append(parts), ...);
  return text;
}

inline std::string errorText(int error) { return std::generic_category().message(error); }

}  // namespace inoq
