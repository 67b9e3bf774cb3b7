// Opens a device, and reads it one range at a time. BulkRead reads many.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "base/bytes.h"
#include "base/control.h"
#include "base/descriptor.h"
#include "io/cached_pages.h"
#include "io/overlay.h"
#include "io/read_buffer.h"

namespace inoq {

struct IoOptions {
  bool direct = false;
  uint64_t bytesPerSecond = 0;  // 0: no limit
  uint64_t cacheBudget = UINT64_MAX;
  // For tests: these reads, counted from 1, fail.
  uint64_t firstFailingRead = 0;
  uint64_t failingReads = 0;
};

// Counts, paces and, in tests, fails the reads of all devices of a scan.
class IoGate {
 public:
  IoGate(const IoOptions& options, Control& control) : options_(options), control_(control) {}

  const IoOptions& options() const { return options_; }
  Control& control() const { return control_; }
  // Returns false if this read is to fail.
  bool admit(size_t length);

 private:
  IoOptions options_;
  Control& control_;
  std::mutex paceMutex_;
  std::chrono::steady_clock::time_point nextTurn_;
};

// What a scan's reads do to the page cache. With all but the last, pages that are cached are read from there.
enum class CacheUse : uint8_t {
  kUndecided,
  kFill,          // they all stay in it
  kSpare,         // bulk reads go past it
  kLeaveNoTrace,  // and the other reads are dropped again
  kBypass,        // it is not even read
};

// Reads `range` from a descriptor, and returns 0 or an errno value. The file may end within it, but not
// before `end`.
int readFully(int fd, ByteRange range, uint64_t end, uint8_t* into);

class Device {
 public:
  // Throws Failure, naming the cause.
  Device(std::string path, IoGate& gate);

  const std::string& path() const { return path_; }
  uint64_t size() const { return size_; }
  IoGate& gate() const { return gate_; }
  bool isSameAs(const Device& other) const { return identity_ == other.identity_; }
  bool isBlockDevice() const { return isBlockDevice_; }

  // Tries twice, then throws Damage. The result lives in `buffer`.
  Bytes read(uint64_t offset, size_t length, ReadBuffer& buffer) const;
  // The same for what is known to be in the page cache, but without the overlay.
  void readCached(ByteRange range, uint8_t* into) const;

  // Before any thread starts. From then on `read` and BulkRead show the device through it.
  void setOverlay(std::unique_ptr<Overlay> overlay) { overlay_ = std::move(overlay); }
  Overlay* overlay() const { return overlay_.get(); }
  // For `range`, which has been read into `memory` by other means than `read`. Throws Damage.
  Bytes overlaid(ByteRange range, uint8_t* memory) const {
    if (overlay_) [[unlikely]] {
      overlay_->apply(range, memory);
    }
    return {memory, range.length};
  }

  // Reads past the gate, so it works once the scan has ended too. Empty if it fails.
  Bytes peek(ByteRange range, ReadBuffer& buffer) const;

  CacheUse cacheUse() const { return cacheUse_; }
  // Before any thread starts. It holds for the reads so far too.
  void useCache(CacheUse use);
  const CachedPages& cachedPages() const { return *cachedPages_; }

  int bufferedFd() const { return fd_.get(); }
  // -1 where the device has no O_DIRECT.
  int directFd() const { return directFd_.get(); }
  // Whether a direct read returns before it is done, as Linux AIO needs.
  bool readsAsynchronously() const { return readsAsynchronously_; }

 private:
  void readTwice(int fd, ByteRange range, uint64_t end, uint8_t* into) const;

  std::string path_;
  IoGate& gate_;
  Descriptor fd_;
  Descriptor directFd_;
  uint64_t size_ = 0;
  std::pair<uint64_t, uint64_t> identity_;
  bool isBlockDevice_ = false;
  bool readsAsynchronously_ = false;
  std::unique_ptr<Overlay> overlay_;
  std::optional<CachedPages> cachedPages_;
  CacheUse cacheUse_ = CacheUse::kUndecided;
  mutable std::vector<ByteRange> broughtIn_;  // while undecided
};

}  // namespace inoq
