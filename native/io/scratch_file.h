// A nameless file in $TMPDIR, for what does not fit in memory.
#pragma once

#include <cstdint>
#include <mutex>
#include <optional>
#include <string>

#include "base/descriptor.h"

namespace inoq {

// It is created when it is first needed. Threads may share it.
class ScratchFile {
 public:
  static std::string directory();

  // Returns where the new bytes start, which read as zeros. Empty once the file would take more than half of
  // the space that was free.
  std::optional<uint64_t> extend(uint64_t length);
  // False if there is no room after all.
  [[nodiscard]] bool write(uint64_t offset, const void* data, size_t length) const;
  // Throws Failure.
  void read(uint64_t offset, void* into, size_t length) const;

 private:
  void create();

  std::mutex mutex_;
  std::optional<Descriptor> fd_;
  uint64_t size_ = 0;
  uint64_t room_ = 0;
};

}  // namespace inoq
