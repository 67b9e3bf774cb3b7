#include "io/device.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <new>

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

uint8_t* ReadBuffer::reserve(size_t size) {
  if (size > capacity_) {
    // A device fills one huge page with one request, and scattered small pages only with many.
    constexpr size_t kHugePage = size_t{2} << 20;
    const size_t alignment = size > kHugePage / 4 ? kHugePage : kAlignment;
    const size_t capacity = std::bit_ceil(std::max(size, alignment));
    auto* const memory = static_cast<uint8_t*>(std::aligned_alloc(alignment, capacity));
    if (memory == nullptr) throw std::bad_alloc();
    if (alignment == kHugePage) ::madvise(memory, capacity, MADV_HUGEPAGE);
    memory_.reset(memory);
    capacity_ = capacity;
  }
  return memory_.get();
}

Device::Device(std::string path, IoGate& gate) : path_(std::move(path)), gate_(gate) {
  // Looked at before it is opened: opening a FIFO would block, and opening a tape would rewind it.
  struct stat status {};
  const bool direct = gate.options().direct;
  if (::stat(path_.c_str(), &status) != 0) refuse(path_, openProblem(errno, false));
  if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
    refuse(path_, "not a block device or an image file");
  identity_ = S_ISBLK(status.st_mode) ? std::pair<uint64_t, uint64_t>{status.st_rdev, 0}
                                      : std::pair<uint64_t, uint64_t>{status.st_dev, status.st_ino};

  fd_ = Descriptor(::open(path_.c_str(), O_RDONLY | O_CLOEXEC | (direct ? O_DIRECT : 0)));
  if (!fd_) refuse(path_, openProblem(errno, direct));
  const off_t end = ::lseek(fd(), 0, SEEK_END);
  if (end < 0) refuse(path_, errorText(errno));
  size_ = static_cast<uint64_t>(end);
  // The kernel's guesses would read file data that lies between the metadata; ReadAhead asks for what is
  // needed.
  ::posix_fadvise(fd(), 0, 0, POSIX_FADV_RANDOM);
  cachedPages_.emplace(fd(), size_);
  if (direct) pages_ = Pages::kKept;
}

void Device::sweepDirectly() const {
  // Through /proc, since the path may lead elsewhere by now.
  directFd_ = Descriptor(::open(cat("/proc/self/fd/", fd()).c_str(), O_RDONLY | O_CLOEXEC | O_DIRECT));
}

void Device::keepPages(bool keep) const {
  pages_ = keep ? Pages::kKept : Pages::kDropped;
  if (!keep) cachedPages_->drop(broughtIn_);
  broughtIn_ = {};
}

int Device::readOnce(int from, ByteRange range, uint64_t end, uint8_t* into) const {
  if (range.length == 0) return 0;
  if (!gate_.admit(range.length)) return EIO;
  for (uint64_t done = 0; range.offset + done < std::min(end, range.end());) {
    const ssize_t count =
        ::pread(from, into + done, range.length - done, static_cast<off_t>(range.offset + done));
    if (count == 0) return ENODATA;
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) done += static_cast<size_t>(count);
  }
  return 0;
}

// A cached page may be newer than the disk, so those are read from the cache.
int Device::readAroundCache(ByteRange range, uint64_t end, uint8_t* into,
                            std::vector<ByteRange>& missing) const {
  uint64_t at = range.offset;
  const auto readUpTo = [&](int from, uint64_t stop) {
    const uint64_t start = std::exchange(at, stop);
    return readOnce(from, {start, stop - start}, end, into + (start - range.offset));
  };
  for (const ByteRange& pages : missing) {
    if (pages.length < kShortestSweep) continue;
    int error = readUpTo(fd(), std::max(pages.offset, at));
    if (error == 0) error = readUpTo(directFd_.get(), std::min(pages.end(), range.end()));
    if (error != 0) return error;
  }
  const int error = readUpTo(fd(), range.end());
  if (error == 0) std::erase_if(missing, [](ByteRange pages) { return pages.length >= kShortestSweep; });
  return error;
}

Bytes Device::read(uint64_t offset, size_t length, ReadBuffer& buffer, bool ofTable) const {
  if (length > size_ || offset > size_ - length) throw Damage("it lies past the end of the device");
  const bool goesAround = ofTable && length >= kShortestSweep && directFd_;
  const size_t unit = goesAround || gate_.options().direct ? ReadBuffer::kAlignment : 1;
  const size_t lead = offset % unit;
  const ByteRange whole{offset - lead, divideRoundingUp(lead + length, unit) * unit};
  const uint64_t end = offset + length;
  uint8_t* const memory = buffer.reserve(whole.length);
  std::vector<ByteRange> missing;
  if (goesAround || pages_ != Pages::kKept)
    cachedPages_->findMissing({offset, length}, pages_ == Pages::kUndecided ? broughtIn_ : missing);
  int error = goesAround ? readAroundCache(whole, end, memory, missing) : readOnce(fd(), whole, end, memory);
  if (error != 0) error = readOnce(fd(), whole, end, memory);
  if (pages_ == Pages::kDropped) cachedPages_->drop(missing);
  if (error != 0) throw Damage(cat("read error: ", errorText(error)));
  return {memory + lead, length};
}

}  // namespace inoq
