// Recognises what a device holds when it is not ext2/3/4, so that the refusal can say so.
#pragma once

#include "io/device.h"

namespace inoq::ext4 {

// ZFS leaves the first 8 KiB alone, so this can be true beside a valid, leftover ext superblock.
bool isZfs(const Device& device);
// A sentence for the user, or null.
const char* describeForeignFormat(const Device& device);

}  // namespace inoq::ext4
