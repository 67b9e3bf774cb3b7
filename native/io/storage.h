// What lies below an open device or image file.
#pragma once

#include <cstdint>
#include <string>

namespace inoq {

struct Storage {
  // Every write passes through this kernel's page cache. Not so if another host may be writing: to a block
  // device that is not mounted for writing here, or to an image on a network file system.
  bool hasCurrentCache = true;
  // Linux AIO returns before a direct read is done. Elsewhere it may wait for each, and gain nothing.
  bool readsAsynchronously = false;
};

Storage describeStorage(int fd);

// Whether it is a block device that this kernel has mounted, other than with `noload`.
bool isMountedByDriver(int fd);
// Whether it is the external journal of such a mount.
bool isLoadedJournal(int fd);

// Its usual path; empty if there is no such device.
std::string nodeOfBlockDevice(uint32_t majorNumber, uint32_t minorNumber);

}  // namespace inoq
