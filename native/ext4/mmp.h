// Multiple mount protection: whoever uses the file system rewrites one block of it every few seconds.
#pragma once

#include <string>

#include "ext4/volume.h"

namespace inoq::ext4 {

// Who has done that just now, in words; empty if nobody. Mounts on this host are not its business.
std::string findOtherUser(const Volume& volume);

}  // namespace inoq::ext4
