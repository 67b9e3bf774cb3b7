#include "mount/live_file.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <sys/xattr.h>

#include <array>
#include <cerrno>
#include <memory>

#include "base/errors.h"
#include "base/function_ref.h"

namespace inoq {
namespace {

constexpr unsigned long kPathToFid = 0x800866ad;

[[noreturn]] void throwErrno(int error = errno) { throw std::system_error(error, std::generic_category()); }

bool isUnsupported(int error) { return error == ENOTTY || error == EOPNOTSUPP || error == ENOSYS; }

std::optional<std::string> readSized(FunctionRef<ssize_t(char*, size_t)> read) {
  constexpr size_t kUsual = 1024, kLargest = 65536;
  for (const size_t room : {kUsual, kLargest}) {
    std::string bytes(room, '\0');
    const ssize_t size = read(bytes.data(), room);
    if (size >= 0) return bytes.substr(0, static_cast<size_t>(size));
    if (errno == ENODATA || isUnsupported(errno)) return std::nullopt;
    if (errno != ERANGE) throwErrno();
  }
  throwErrno(ERANGE);
}

}  // namespace

struct stat statusOf(int fd) {
  struct stat status {};
  if (::fstat(fd, &status) != 0) throwErrno();
  return status;
}

LiveFile::LiveFile(Descriptor parent, std::string name, Descriptor self)
    : parent_(std::move(parent)),
      name_(std::move(name)),
      self_(std::move(self)),
      status_(statusOf(self_.get())) {
  readHandle();
}

// A file handle names any type of file, and needs no permission.
void LiveFile::readHandle() {
  constexpr int kInodeAndGeneration = 1, kLustreFids = 0x97;
  alignas(file_handle) std::array<uint8_t, sizeof(file_handle) + MAX_HANDLE_SZ> room{};
  auto* const handle = reinterpret_cast<file_handle*>(room.data());
  handle->handle_bytes = MAX_HANDLE_SZ;
  int mountId = 0;
  if (::name_to_handle_at(self(), "", handle, &mountId, AT_EMPTY_PATH) != 0) return;
  mountId_ = mountId;
  const Bytes bytes(room.data() + sizeof(file_handle), MAX_HANDLE_SZ);
  if (handle->handle_type == kInodeAndGeneration) handle_ = FileId{false, {bytes.u32(0), bytes.u32(4)}};
  if (handle->handle_type == kLustreFids) handle_ = FileId{true, lustre::Fid::littleEndian(bytes, 0)};
}

bool LiveFile::is(const FileId& id) const {
  if (handle_ && handle_->isLustre == id.isLustre) return handle_->fid == id.fid;
  std::array<uint32_t, 4> answer{};
  if (id.isLustre) {
    if (ask(kPathToFid, answer.data()))
      return lustre::Fid::littleEndian(Bytes(answer.data(), sizeof answer), 0) == id.fid;
    // A client makes its inode numbers from FIDs, which are never used twice.
    return status_.st_ino == id.fid.clientInodeNumber();
  }
  if (status_.st_ino != id.fid.seq) return false;
  if (!ask(FS_IOC_GETVERSION, answer.data())) throwErrno(EOPNOTSUPP);
  return answer[0] == id.fid.oid;
}

// Leads to the very inode that is held, even if that is a symlink or has lost its name.
std::string LiveFile::procPath() const { return cat("/proc/self/fd/", self()); }

Descriptor LiveFile::open() const {
  constexpr int kFlags = O_RDONLY | O_NONBLOCK | O_CLOEXEC;
  const std::string path = procPath();
  int fd = ::open(path.c_str(), kFlags | O_NOATIME);
  if (fd < 0 && errno == EPERM) fd = ::open(path.c_str(), kFlags);
  if (fd < 0) throwErrno();
  return Descriptor(fd);
}

bool LiveFile::ask(unsigned long request, void* answer) const {
  if (!S_ISREG(status_.st_mode) && !S_ISDIR(status_.st_mode)) return false;
  const Descriptor file = open();
  if (::ioctl(file.get(), request, answer) == 0) return true;
  if (!isUnsupported(errno)) throwErrno();
  return false;
}

std::optional<uint32_t> LiveFile::flags() const {
  uint64_t flags = 0;
  return ask(FS_IOC_GETFLAGS, &flags) ? std::optional(static_cast<uint32_t>(flags)) : std::nullopt;
}

std::optional<uint32_t> LiveFile::project() const {
  fsxattr attributes{};
  return ask(FS_IOC_FSGETXATTR, &attributes) ? std::optional(attributes.fsx_projid) : std::nullopt;
}

std::optional<std::vector<std::string>> LiveFile::xattrNames() const {
  const std::string path = procPath();
  const auto list = readSized([&](char* into, size_t room) { return ::listxattr(path.c_str(), into, room); });
  if (!list) return std::nullopt;
  std::vector<std::string> names;
  for (size_t at = 0; at < list->size(); at += names.back().size() + 1)
    names.emplace_back(list->c_str() + at);
  return names;
}

std::optional<std::string> LiveFile::xattr(const std::string& name) const {
  const std::string path = procPath();
  return readSized(
      [&](char* into, size_t room) { return ::getxattr(path.c_str(), name.c_str(), into, room); });
}

uint64_t LiveFile::countEntries(uint64_t most) const {
  const int fd = ::fcntl(open().get(), F_DUPFD_CLOEXEC, 0);
  const std::unique_ptr<DIR, int (*)(DIR*)> directory(::fdopendir(fd), ::closedir);
  if (!directory) throwErrno();
  uint64_t count = 0;
  while (count < most) {
    errno = 0;
    const dirent* const entry = ::readdir(directory.get());
    if (entry == nullptr && errno != 0) throwErrno();
    if (entry == nullptr) break;
    const std::string_view name = entry->d_name;
    if (name != "." && name != "..") ++count;
  }
  return count;
}

int LiveFile::unlink() const {
  return ::unlinkat(parent(), name_.c_str(), S_ISDIR(status_.st_mode) ? AT_REMOVEDIR : 0) == 0 ? 0 : errno;
}

}  // namespace inoq
