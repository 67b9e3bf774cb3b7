// What lies below an open device or image file.
#pragma once

namespace inoq {

struct Storage {
  // Every write passes through this kernel's page cache. Not so if another host may be writing: to a block
  // device that is not mounted for writing here, or to an image on a network file system.
  bool hasCurrentCache = true;
  // Linux AIO returns before a direct read is done. Elsewhere it may wait for each, and gain nothing.
  bool readsAsynchronously = false;
};

Storage describeStorage(int fd);

}  // namespace inoq
