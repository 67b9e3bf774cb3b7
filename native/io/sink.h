// Where output goes. Threads gather whole records in buffers of their own, and take a lock once for each
// buffer.
#pragma once

#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "base/buffer.h"
#include "base/cache_line.h"
#include "base/control.h"
#include "base/descriptor.h"

namespace inoq {

class Sink {
 public:
  // With `fd` -1, the bytes go to the channel as output `index`.
  Sink(uint32_t index, int fd, bool endsOnTerminal, Control& control);

  bool isTerminal() const { return isTerminal_; }
  // A failure or a closed pipe ends the scan. Blocks while the reader is behind, but not past a stop.
  void write(std::string_view records);

 private:
  enum class Kind : uint8_t { kChannel, kFile, kPipe, kSocket };

  ssize_t writeSome(std::string_view bytes) const;
  bool awaitRoom(bool midRecord);

  uint32_t index_;
  int fd_;
  Kind kind_ = Kind::kChannel;
  bool isTerminal_;
  Descriptor nonBlocking_;
  Control& control_;
  std::mutex mutex_;
  bool broken_ = false;
  int waitsAfterStop_ = 0;
};

// The sinks of a scan. Outputs that are the same file share one.
class Sinks {
 public:
  Sinks(std::span<const int> fds, bool firstEndsOnTerminal, Control& control);

 private:
  friend class Outputs;

  std::vector<std::unique_ptr<Sink>> sinks_;
  std::vector<size_t> sinkOfOutput_;
};

// One thread's buffers.
class Outputs {
 public:
  explicit Outputs(const Sinks& sinks) : sinks_(sinks), buffers_(sinks.sinks_.size()) {}

  Buffer& buffer(size_t output) { return buffers_[sinks_.sinkOfOutput_[output]]; }
  bool isTerminal(size_t output) const { return sinks_.sinks_[sinks_.sinkOfOutput_[output]]->isTerminal(); }

  // Called between files, so that all that one file printed stays together.
  void flushIfFull() {
    constexpr size_t kFull = size_t{60} * 1024;
    for (size_t i = 0; i < buffers_.size(); ++i) {
      if (buffers_[i].size() >= kFull) flush(i);
    }
  }
  void flush();

 private:
  void flush(size_t sink);

  const Sinks& sinks_;
  struct alignas(kCacheLine) OwnBuffer : Buffer {};
  std::vector<OwnBuffer> buffers_;
};

}  // namespace inoq
