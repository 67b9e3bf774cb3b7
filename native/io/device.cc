#include "io/device.h"

#include <fcntl.h>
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
    const size_t capacity = std::bit_ceil(std::max(size, kAlignment));
    auto* const memory = static_cast<uint8_t*>(std::aligned_alloc(kAlignment, capacity));
    if (memory == nullptr) throw std::bad_alloc();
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

void Device::keepPages(bool keep) const {
  pages_ = keep ? Pages::kKept : Pages::kDropped;
  if (!keep) cachedPages_->drop(broughtIn_);
  broughtIn_ = {};
}

int Device::readOnce(uint64_t offset, size_t length, size_t needed, uint8_t* into) const {
  if (!gate_.admit(length)) return EIO;
  for (size_t done = 0; done < needed;) {
    const ssize_t count = ::pread(fd(), into + done, length - done, static_cast<off_t>(offset + done));
    if (count == 0) return ENODATA;
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) done += static_cast<size_t>(count);
  }
  return 0;
}

Bytes Device::read(uint64_t offset, size_t length, ReadBuffer& buffer) const {
  if (length > size_ || offset > size_ - length) throw Damage("it lies past the end of the device");
  const size_t unit = gate_.options().direct ? ReadBuffer::kAlignment : 1;
  const size_t lead = offset % unit;
  const size_t whole = divideRoundingUp(lead + length, unit) * unit;
  uint8_t* const memory = buffer.reserve(whole);
  std::vector<ByteRange> missing;
  if (pages_ != Pages::kKept)
    cachedPages_->findMissing({offset, length}, pages_ == Pages::kDropped ? missing : broughtIn_);
  int error = readOnce(offset - lead, whole, lead + length, memory);
  if (error != 0) error = readOnce(offset - lead, whole, lead + length, memory);
  cachedPages_->drop(missing);
  if (error != 0) throw Damage(cat("read error: ", errorText(error)));
  return {memory + lead, length};
}

}  // namespace inoq
