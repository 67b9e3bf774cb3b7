#include "io/scratch_file.h"

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "base/assert.h"
#include "base/errors.h"

namespace inoq {

std::string ScratchFile::directory() {
  const char* const chosen = std::getenv("TMPDIR");
  return chosen != nullptr && *chosen != '\0' ? chosen : "/tmp";
}

void ScratchFile::create() {
  fd_.emplace(::open(directory().c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600));
  if (!*fd_) {
    std::string name = directory() + "/inoq-XXXXXX";
    fd_.emplace(::mkostemp(name.data(), O_CLOEXEC));
    if (*fd_) ::unlink(name.c_str());
  }
  struct statvfs space {};
  if (*fd_ && ::fstatvfs(fd_->get(), &space) == 0) room_ = uint64_t{space.f_bavail} * space.f_frsize / 2;
}

std::optional<uint64_t> ScratchFile::extend(uint64_t length) {
  const std::lock_guard lock(mutex_);
  if (!fd_) create();
  if (size_ + length > room_ || ::ftruncate(fd_->get(), static_cast<off_t>(size_ + length)) != 0)
    return std::nullopt;
  return std::exchange(size_, size_ + length);
}

bool ScratchFile::write(uint64_t offset, const void* data, size_t length) const {
  INOQ_ASSERT(fd_ && *fd_);
  for (size_t done = 0; done < length;) {
    const ssize_t count = ::pwrite(fd_->get(), static_cast<const char*>(data) + done, length - done,
                                   static_cast<off_t>(offset + done));
    if (count <= 0 && errno != EINTR) return false;
    if (count > 0) done += static_cast<size_t>(count);
  }
  return true;
}

void ScratchFile::read(uint64_t offset, void* into, size_t length) const {
  INOQ_ASSERT(fd_ && *fd_);
  for (size_t done = 0; done < length;) {
    const ssize_t count = ::pread(fd_->get(), static_cast<char*>(into) + done, length - done,
                                  static_cast<off_t>(offset + done));
    if (count > 0) {
      done += static_cast<size_t>(count);
    } else if (count == 0 || errno != EINTR) {
      throw Failure("internal", cat("cannot read a temporary file in ", directory(), ": ",
                                    errorText(count == 0 ? EIO : errno)));
    }
  }
}

}  // namespace inoq
