// Runs the command of an -exec. No shell is involved.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "act/child.h"
#include "base/control.h"

namespace inoq {

// Waits for the command, and gives its exit status. Gives nothing if a signal ended it, which is reported, or
// if the scan was stopped, which ends the command too. Throws std::system_error if it cannot be started.
std::optional<int> runCommand(std::span<const std::string> words, const Surroundings& surroundings,
                              Control& control);

// In bytes of the system's limit.
inline size_t costOfArgument(std::string_view word) { return word.size() + 1 + sizeof(char*); }
// What is left for more arguments after these.
size_t roomForArguments(std::span<const std::string> words);

}  // namespace inoq
