// Tells a name from the scrambled one that a client shows in an encrypted directory without its key.
#pragma once

#include <string>

namespace inoq {

// Whether each part of a path that the client has just given is known to be a real name. `root` is the top of
// the mount, where the path starts.
bool hasClearNames(int root, const std::string& path);

}  // namespace inoq
