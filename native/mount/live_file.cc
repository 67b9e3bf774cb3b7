#include "mount/live_file.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/ioctl.h>
#include <sys/xattr.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <memory>

#include "base/assert.h"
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

bool isEncrypted(const struct statx& status) {
  // A Lustre 2.14 client sets only its own flag.
  constexpr uint64_t kLustreEncrypted = 0x800000;
  return (status.stx_attributes & (STATX_ATTR_ENCRYPTED | kLustreEncrypted)) != 0;
}

LiveFile::LiveFile(std::shared_ptr<const HeldDirectory> parent, std::string name, Descriptor self)
    : parent_(std::move(parent)), name_(std::move(name)), self_(std::move(self)) {
  INOQ_ASSERT(self_);
  readHandle();
}

const struct statx& LiveFile::status(unsigned more) const {
  constexpr unsigned kAlways = STATX_TYPE | STATX_MODE | STATX_NLINK | STATX_UID | STATX_GID | STATX_INO;
  const unsigned wanted = askedFields_ | kAlways | more;
  if (wanted == askedFields_) return status_;
  if (::statx(self(), "", AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW, wanted, &status_) != 0) throwErrno();
  askedFields_ = wanted;
  return status_;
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

std::optional<lustre::Fid> LiveFile::lustreFid() const {
  if (handle_ && handle_->isLustre) return handle_->fid;
  std::array<uint32_t, 4> answer{};
  if (!ask(kPathToFid, answer.data())) return std::nullopt;
  return lustre::Fid::littleEndian(Bytes(answer.data(), sizeof answer), 0);
}

bool LiveFile::is(const FileId& id) const {
  if (handle_ && handle_->isLustre == id.isLustre) return handle_->fid == id.fid;
  if (id.isLustre) {
    // An encrypted file cannot be opened without its key.
    if (const auto fid = isEncrypted(status()) ? std::nullopt : lustreFid()) return *fid == id.fid;
    // A client makes its inode numbers from FIDs, which are never used twice.
    return statusOf(self()).st_ino == id.fid.clientInodeNumber();
  }
  if (status().stx_ino != id.fid.seq) return false;
  std::array<uint32_t, 2> answer{};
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
  if (!S_ISREG(status().stx_mode) && !isDirectory()) return false;
  const Descriptor file = open();
  if (::ioctl(file.get(), request, answer) == 0) return true;
  if (!isUnsupported(errno)) throwErrno();
  return false;
}

std::optional<uint32_t> LiveFile::flags(uint32_t wanted) const {
  // statx gives each flag that it knows the bit that the inode has for it.
  const struct statx& seen = status();
  const uint32_t encrypted = isEncrypted(seen) ? STATX_ATTR_ENCRYPTED : 0;
  if ((wanted & ~(seen.stx_attributes_mask | STATX_ATTR_ENCRYPTED)) == 0)
    return static_cast<uint32_t>(seen.stx_attributes) | encrypted;
  uint64_t flags = 0;
  if (!ask(FS_IOC_GETFLAGS, &flags)) return std::nullopt;
  return static_cast<uint32_t>(flags) | encrypted;
}

std::optional<uint32_t> LiveFile::project() const {
  // Lustre has a way that needs no key.
  if (const auto text = isEncrypted(status()) ? xattr("trusted.projid") : std::nullopt) {
    uint32_t project = 0;
    if (std::from_chars(text->data(), text->data() + text->size(), project).ec == std::errc()) return project;
  }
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

bool LiveFile::hidesXattr(const std::string& name) const {
  return ::getxattr(procPath().c_str(), name.c_str(), nullptr, 0) < 0 && isUnsupported(errno);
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
  INOQ_ASSERT(parent_ != nullptr && name_ != ".");
  return ::unlinkat(parent().fd(), name_.c_str(), isDirectory() ? AT_REMOVEDIR : 0) == 0 ? 0 : errno;
}

}  // namespace inoq
