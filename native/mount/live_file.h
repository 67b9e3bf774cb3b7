// A file as the mount shows it now.
#pragma once

#include <sys/stat.h>

#include <optional>
#include <string>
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

inline Time timeOf(const timespec& at) { return {at.tv_sec, at.tv_nsec}; }
// Throws std::system_error.
struct stat statusOf(int fd);

// Holds the inode without opening it, so that a FIFO, a device or a lease does not notice. Methods throw
// std::system_error.
class LiveFile {
 public:
  // `self` is an O_PATH descriptor for `name` in `parent`.
  LiveFile(Descriptor parent, std::string name, Descriptor self);

  int parent() const { return parent_.get(); }
  int self() const { return self_.get(); }
  const struct stat& status() const { return status_; }
  // Empty where the kernel gives no file handles.
  std::optional<int> mountId() const { return mountId_; }

  bool is(const FileId& id) const;

  // These are empty where the mount cannot tell.
  std::optional<uint32_t> flags() const;
  std::optional<uint32_t> project() const;
  std::optional<std::vector<std::string>> xattrNames() const;
  // Also empty if it has no such attribute.
  std::optional<std::string> xattr(const std::string& name) const;

  // Of a directory, less `.` and `..`. Stops at `most`.
  uint64_t countEntries(uint64_t most) const;

  // Removes the name. Returns 0 or an errno.
  int unlink() const;

 private:
  void readHandle();
  std::string procPath() const;
  Descriptor open() const;
  bool ask(unsigned long request, void* answer) const;

  Descriptor parent_;
  std::string name_;
  Descriptor self_;
  struct stat status_;
  std::optional<int> mountId_;
  std::optional<FileId> handle_;
};

}  // namespace inoq
