#include "io/device.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <new>

#include "base/assert.h"
#include "io/storage.h"

namespace inoq {
namespace {

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  throw Failure("device", cat(path, ": ", cause));
}

std::string openProblem(int error, bool direct) {
  if (error == EACCES || error == EPERM) return "permission denied; reading a device usually needs root";
  if (error == EINVAL && direct) return "cannot be read with --direct: its file system has no O_DIRECT";
  return errorText(error);
}

ByteRange widened(ByteRange range, size_t unit) {
  const size_t lead = range.offset % unit;
  return {range.offset - lead, divideRoundingUp(lead + range.length, unit) * unit};
}

}  // namespace

bool IoGate::admit(size_t length) {
  control_.throwIfEnded();
  if (options_.bytesPerSecond != 0) {
    using Clock = std::chrono::steady_clock;
    const std::chrono::duration<double> cost(static_cast<double>(length) /
                                             static_cast<double>(options_.bytesPerSecond));
    // A little credit makes up for oversleeping, without allowing a burst after a pause.
    constexpr std::chrono::milliseconds kCredit{10};
    std::unique_lock lock(paceMutex_);
    nextTurn_ = std::max(nextTurn_, Clock::now() - kCredit) + std::chrono::ceil<Clock::duration>(cost);
    const auto turn = nextTurn_;
    lock.unlock();
    control_.sleepUntil(turn);
  }
  const uint64_t number = control_.reads.fetch_add(1, std::memory_order_relaxed) + 1;
  control_.bytesRead.fetch_add(length, std::memory_order_relaxed);
  return number < options_.firstFailingRead || number - options_.firstFailingRead >= options_.failingReads;
}

int readFully(int fd, ByteRange range, uint64_t end, uint8_t* into) {
  for (uint64_t done = 0; range.offset + done < std::min(end, range.end());) {
    const ssize_t count =
        ::pread(fd, into + done, range.length - done, static_cast<off_t>(range.offset + done));
    if (count == 0) return ENODATA;
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) done += static_cast<size_t>(count);
  }
  return 0;
}

Device::Device(std::string path, IoGate& gate) : path_(std::move(path)), gate_(gate) {
  // Looked at before it is opened: opening a FIFO would block, and opening a tape would rewind it.
  struct stat status {};
  if (::stat(path_.c_str(), &status) != 0) refuse(path_, openProblem(errno, false));
  if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
    refuse(path_, "not a block device or an image file");
  isBlockDevice_ = S_ISBLK(status.st_mode);
  identity_ = isBlockDevice_ ? std::pair<uint64_t, uint64_t>{status.st_rdev, 0}
                             : std::pair<uint64_t, uint64_t>{status.st_dev, status.st_ino};
  fd_ = Descriptor(::open(path_.c_str(), O_RDONLY | O_CLOEXEC));
  if (!fd_) refuse(path_, openProblem(errno, false));
  const off_t end = ::lseek(fd_.get(), 0, SEEK_END);
  if (end < 0) refuse(path_, errorText(errno));
  size_ = static_cast<uint64_t>(end);
  // The kernel's guesses would read file data that lies between the metadata.
  ::posix_fadvise(fd_.get(), 0, 0, POSIX_FADV_RANDOM);
  cachedPages_.emplace(fd_.get(), size_);

  // Through /proc, since the path may lead elsewhere by now.
  directFd_ = Descriptor(::open(cat("/proc/self/fd/", fd_.get()).c_str(), O_RDONLY | O_CLOEXEC | O_DIRECT));
  if (gate.options().direct && !directFd_) refuse(path_, openProblem(errno, true));
  const Storage storage = describeStorage(fd_.get());
  readsAsynchronously_ = storage.readsAsynchronously;
  if (directFd_ && (gate.options().direct || !storage.hasCurrentCache)) {
    cacheUse_ = CacheUse::kBypass;
  } else if (!storage.hasCurrentCache) {
    cachedPages_->drop(std::array{ByteRange{0, size_}});
  }
}

void Device::useCache(CacheUse use) {
  INOQ_ASSERT(use != CacheUse::kUndecided && use != CacheUse::kBypass);
  if (cacheUse_ == CacheUse::kBypass) return;
  cacheUse_ = use;
  if (use == CacheUse::kLeaveNoTrace) cachedPages_->drop(broughtIn_);
  broughtIn_ = {};
}

void Device::readTwice(int fd, ByteRange range, uint64_t end, uint8_t* into) const {
  if (end > size_ || end < range.offset) throw Damage("it lies past the end of the device");
  int error = 0;
  for (int attempt = 0; attempt < 2 && range.length != 0; ++attempt) {
    error = gate_.admit(range.length) ? readFully(fd, range, end, into) : EIO;
    if (error == 0) return;
  }
  if (error != 0) throw Damage(cat("read error: ", errorText(error)));
}

void Device::readCached(ByteRange range, uint8_t* into) const {
  INOQ_ASSERT(cacheUse_ != CacheUse::kBypass);
  readTwice(fd_.get(), range, range.end(), into);
}

Bytes Device::peek(ByteRange range, ReadBuffer& buffer) const {
  const ByteRange whole = widened(range, ReadBuffer::kAlignment);
  uint8_t* const memory = buffer.reserve(whole.length);
  const int fd = cacheUse_ == CacheUse::kBypass ? directFd_.get() : fd_.get();
  if (readFully(fd, whole, range.end(), memory) != 0) return {};
  return {memory + (range.offset - whole.offset), range.length};
}

Bytes Device::read(uint64_t offset, size_t length, ReadBuffer& buffer) const {
  if (length > size_ || offset > size_ - length) throw Damage("it lies past the end of the device");
  // What lies beneath may be a sector that the crash has left unreadable.
  if (overlay_ && overlay_->covers({offset, length}))
    return overlaid({offset, length}, buffer.reserve(length));
  const bool isDirect = cacheUse_ == CacheUse::kBypass;
  const ByteRange whole = widened({offset, length}, isDirect ? ReadBuffer::kAlignment : 1);
  uint8_t* const memory = buffer.reserve(whole.length);

  std::vector<ByteRange> borrowed;
  if (cacheUse_ == CacheUse::kUndecided) cachedPages_->findMissing(whole, broughtIn_);
  if (cacheUse_ == CacheUse::kLeaveNoTrace) cachedPages_->findMissing(whole, borrowed);
  try {
    readTwice(isDirect ? directFd_.get() : fd_.get(), whole, offset + length, memory);
  } catch (const Damage&) {
    cachedPages_->drop(borrowed);
    throw;
  }
  cachedPages_->drop(borrowed);
  return overlaid({offset, length}, memory + (offset - whole.offset));
}

}  // namespace inoq
