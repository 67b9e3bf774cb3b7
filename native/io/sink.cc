#include "io/sink.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include <array>
#include <cerrno>
#include <climits>
#include <map>

namespace inoq {
namespace {

// Without privilege a pipe can hold 1 MiB. The rest is kept for finishing a record after a stop.
constexpr int kPipeSize = 512 * 1024;
constexpr int kLargestPipeSize = 1024 * 1024;

}  // namespace

Sink::Sink(uint32_t index, int fd, bool endsOnTerminal, Control& control)
    : index_(index),
      fd_(fd),
      isTerminal_(endsOnTerminal || (fd >= 0 && ::isatty(fd) != 0)),
      control_(control) {
  struct stat status {};
  if (fd < 0) return;
  ::fstat(fd, &status);
  kind_ = S_ISSOCK(status.st_mode) ? Kind::kSocket : S_ISFIFO(status.st_mode) ? Kind::kPipe : Kind::kFile;
  if (kind_ == Kind::kPipe && ::fcntl(fd, F_GETPIPE_SZ) < kPipeSize) ::fcntl(fd, F_SETPIPE_SZ, kPipeSize);
  if (kind_ == Kind::kPipe || ::isatty(fd) != 0) {
    // Opened anew, since O_NONBLOCK on the inherited descriptor would affect every process that shares it.
    nonBlocking_ =
        Descriptor(::open(cat("/proc/self/fd/", fd).c_str(), O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
    if (nonBlocking_) fd_ = nonBlocking_.get();
  }
}

ssize_t Sink::writeSome(std::string_view bytes) const {
  if (kind_ == Kind::kSocket) return ::send(fd_, bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
  if (kind_ == Kind::kPipe && !nonBlocking_) {
    // Somebody else's pipe cannot be opened anew. This much fits whenever poll says that there is room.
    pollfd wait{fd_, POLLOUT, 0};
    if (::poll(&wait, 1, 0) == 0) return errno = EAGAIN, -1;
    bytes = bytes.substr(0, PIPE_BUF);
  }
  return ::write(fd_, bytes.data(), bytes.size());
}

// Returns false if the write is to be given up.
bool Sink::awaitRoom(bool midRecord) {
  constexpr int kWaitMilliseconds = 30;
  constexpr int kMostWaitsAfterStop = 10;
  if (control_.ending() == Ending::kStopped) {
    if (!midRecord || waitsAfterStop_++ == kMostWaitsAfterStop) return false;
    // Makes room for the rest, so that a stalled reader is not left with half a record.
    if (kind_ == Kind::kPipe) ::fcntl(fd_, F_SETPIPE_SZ, kLargestPipeSize);
    if (kind_ == Kind::kSocket)
      ::setsockopt(fd_, SOL_SOCKET, SO_SNDBUF, &kLargestPipeSize, sizeof kLargestPipeSize);
  }
  pollfd wait{fd_, POLLOUT, 0};
  ::poll(&wait, 1, kWaitMilliseconds);
  return true;
}

void Sink::write(std::string_view records) {
  if (kind_ == Kind::kChannel) return control_.channel().send(Stream::kOutput, index_, std::string(records));
  const std::lock_guard lock(mutex_);
  for (std::string_view rest = records; !rest.empty() && !broken_;) {
    const ssize_t count = writeSome(rest);
    const int error = errno;
    if (count >= 0) {
      rest.remove_prefix(static_cast<size_t>(count));
    } else if (error == EAGAIN) {
      broken_ = !awaitRoom(rest.size() != records.size());
    } else if (error != EINTR) {
      broken_ = true;
      if (error == EPIPE || error == ECONNRESET) return control_.end(Ending::kClosed);
      std::array<char, PATH_MAX> name{};
      const bool named =
          index_ != 0 && ::readlink(cat("/proc/self/fd/", fd_).c_str(), name.data(), name.size() - 1) > 0;
      control_.fail(cat("cannot write to ",
                        named         ? name.data()
                        : index_ == 0 ? "standard output"
                                      : "an output file",
                        ": ", errorText(error)));
    }
  }
  // The room that was made is for this one buffer. Another might be cut short.
  if (waitsAfterStop_ > 0) broken_ = true;
}

Sinks::Sinks(std::span<const int> fds, bool firstEndsOnTerminal, Control& control) {
  std::map<std::pair<dev_t, ino_t>, size_t> known;
  for (const int fd : fds) {
    struct stat status {};
    size_t sink = sinks_.size();
    if (fd >= 0 && ::fstat(fd, &status) == 0)
      sink = known.try_emplace({status.st_dev, status.st_ino}, sink).first->second;
    const auto index = static_cast<uint32_t>(sinkOfOutput_.size());
    if (sink == sinks_.size()) {
      sinks_.push_back(std::make_unique<Sink>(index, fd, index == 0 && firstEndsOnTerminal, control));
    }
    sinkOfOutput_.push_back(sink);
  }
}

void Outputs::flush(size_t sink) {
  sinks_.sinks_[sink]->write(buffers_[sink].view());
  buffers_[sink].clear();
}

void Outputs::flush() {
  for (size_t i = 0; i < buffers_.size(); ++i) {
    if (!buffers_[i].empty()) flush(i);
  }
}

}  // namespace inoq
