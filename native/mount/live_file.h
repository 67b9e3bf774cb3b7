// A file as the mount shows it now.
#pragma once

#include <sys/stat.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "base/descriptor.h"
#include "base/time.h"
#include "lustre/fid.h"

namespace inoq {

// What tells a file from every other that has had its name or its inode number.
struct FileId {
  bool isLustre = false;
  lustre::Fid fid;  // on plain ext, the inode number and generation
};

// An inode as this host's kernel numbers it.
using InodeKey = std::pair<dev_t, ino_t>;

inline Time timeOf(const timespec& at) { return {at.tv_sec, at.tv_nsec}; }
inline Time timeOf(const statx_timestamp& at) { return {at.tv_sec, at.tv_nsec}; }
inline InodeKey keyOf(const struct stat& status) { return {status.st_dev, status.st_ino}; }
bool isEncrypted(const struct statx& status);
// Throws std::system_error.
struct stat statusOf(int fd);

// A directory that one thread has walked to, and shares between the files in it.
class HeldDirectory {
 public:
  explicit HeldDirectory(Descriptor descriptor) : descriptor_(std::move(descriptor)) {}

  int fd() const { return descriptor_.get(); }
  // Throws std::system_error.
  InodeKey key() const { return key_ ? *key_ : key_.emplace(keyOf(statusOf(fd()))); }

 private:
  Descriptor descriptor_;
  mutable std::optional<InodeKey> key_;
};

// Holds the inode without opening it, so that a FIFO, a device or a lease does not notice. Methods throw
// std::system_error.
class LiveFile {
 public:
  // `self` is an O_PATH descriptor for `name` in `parent`. One that is not to be unlinked needs neither.
  LiveFile(std::shared_ptr<const HeldDirectory> parent, std::string name, Descriptor self);

  const HeldDirectory& parent() const { return *parent_; }
  int self() const { return self_.get(); }
  // Empty where the kernel gives no file handles.
  std::optional<int> mountId() const { return mountId_; }
  std::optional<lustre::Fid> lustreFid() const;
  bool is(const FileId& id) const;

  // The type, mode, owner and link count, and the STATX_* fields in `more`. A Lustre client asks the file's
  // OSTs only for its size, blocks and mtime, so without those a dead OST is no obstacle.
  const struct statx& status(unsigned more = 0) const;
  bool isDirectory() const { return S_ISDIR(status().stx_mode); }

  // The inode's flags, of which only those in `wanted` can be relied on. Opens the file only if it must.
  std::optional<uint32_t> flags(uint32_t wanted) const;
  // These are empty where the mount cannot tell.
  std::optional<uint32_t> project() const;
  std::optional<std::vector<std::string>> xattrNames() const;
  // Also empty if it has no such attribute.
  std::optional<std::string> xattr(const std::string& name) const;
  // Whether the mount refuses to tell of such an attribute, as without user_xattr.
  bool hidesXattr(const std::string& name) const;

  // Of a directory, less `.` and `..`. Stops at `most`.
  uint64_t countEntries(uint64_t most) const;

  // Removes the name. Returns 0 or an errno.
  int unlink() const;

 private:
  void readHandle();
  std::string procPath() const;
  Descriptor open() const;
  bool ask(unsigned long request, void* answer) const;

  std::shared_ptr<const HeldDirectory> parent_;
  std::string name_;
  Descriptor self_;
  std::optional<int> mountId_;
  std::optional<FileId> handle_;
  mutable unsigned askedFields_ = 0;
  mutable struct statx status_ {};
};

}  // namespace inoq
