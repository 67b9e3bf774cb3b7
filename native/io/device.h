// The only place where a device is opened or read.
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

// Memory that is aligned for O_DIRECT, and reused from read to read.
class ReadBuffer {
 public:
  static constexpr size_t kAlignment = 4096;

  uint8_t* reserve(size_t size);

 private:
  struct Free {
    void operator()(uint8_t* memory) const { std::free(memory); }
  };
  std::unique_ptr<uint8_t, Free> memory_;
  size_t capacity_ = 0;
};

class Device {
 public:
  // A shorter read is no sweep.
  static constexpr size_t kShortestSweep = size_t{128} * 1024;

  // Throws Failure, naming the cause.
  Device(std::string path, IoGate& gate);

  const std::string& path() const { return path_; }
  uint64_t size() const { return size_; }
  int fd() const { return fd_.get(); }
  IoGate& gate() const { return gate_; }
  bool isSameAs(const Device& other) const { return identity_ == other.identity_; }

  // Tries twice, then throws Damage. The result lives in `buffer`.
  Bytes read(uint64_t offset, size_t length, ReadBuffer& buffer, bool ofTable = false) const;

  // A sweep is a long read of an inode table. A direct one takes from the page cache only what is there.
  bool sweepsDirectly() const { return directFd_ || gate_.options().direct; }
  // Before any thread starts. It has no effect where the device has no O_DIRECT.
  void sweepDirectly() const;

  const CachedPages& cachedPages() const { return *cachedPages_; }
  // Says, before any thread starts, whether the pages that reads bring into the cache may stay there. It
  // holds for the reads so far too.
  void keepPages(bool keep) const;

 private:
  enum class Pages : uint8_t { kUndecided, kKept, kDropped };

  // These return 0 or an errno value. The device may end within `range`, but not before `end`.
  int readOnce(int from, ByteRange range, uint64_t end, uint8_t* into) const;
  // Takes the pages that it has read directly out of `missing`.
  int readAroundCache(ByteRange range, uint64_t end, uint8_t* into, std::vector<ByteRange>& missing) const;

  std::string path_;
  IoGate& gate_;
  Descriptor fd_;
  uint64_t size_ = 0;
  std::pair<uint64_t, uint64_t> identity_;
  std::optional<CachedPages> cachedPages_;
  mutable Descriptor directFd_;
  mutable Pages pages_ = Pages::kUndecided;
  mutable std::vector<ByteRange> broughtIn_;  // while undecided
};

}  // namespace inoq
