// Starts a command as find would, without what Node has done to this process.
#pragma once

#include <sys/types.h>

#include <span>
#include <string>

namespace inoq {

struct Surroundings {
  int directory = -1;    // to run in; by default our own
  bool hasInput = true;  // or else it reads /dev/null
};

// The child gets descriptors 0 to 2 and no other, default signals, and our caller's limit on open files.
// Throws std::system_error if it cannot be started.
pid_t startChild(std::span<const std::string> words, const Surroundings& surroundings);

}  // namespace inoq
