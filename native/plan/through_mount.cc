#include "plan/through_mount.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <string>

#include "base/descriptor.h"

namespace inoq {
namespace {

// Calls `use` with a directory and a path from there that is short enough for the kernel. Gives its errno,
// or 0.
Fact<int> askMount(Record& record, const Path& path, FunctionRef<int(int, const char*)> use) {
  Buffer absolute;
  const Fact<bool> isShown = record.appendAbsolute(path, absolute);
  // A link is relative to its directory, which a .lustre/fid path does not pass through.
  if (!isShown.known || path.unknown != 0) return Fact<int>::missing(path.unknown | cause::kMount);
  std::string_view rest = absolute.view();
  Descriptor directory;
  const auto at = [&] { return directory ? directory.get() : AT_FDCWD; };
  while (rest.size() >= PATH_MAX) {
    const size_t slash = rest.rfind('/', PATH_MAX - 1);
    Descriptor next(::openat(at(), std::string(rest.substr(0, slash)).c_str(), O_PATH | O_CLOEXEC));
    if (!next) return Fact<int>::missing(cause::kMount);
    directory = std::move(next);
    rest.remove_prefix(slash + 1);
  }
  return Fact<int>::of(use(at(), std::string(rest).c_str()) == 0 ? 0 : errno);
}

bool leadsNowhere(int error) { return error == ENOENT || error == ENOTDIR || error == ELOOP; }

}  // namespace

Fact<uint64_t> followedType(Record& record, const Path& path, int& error) {
  error = 0;
  if (!record.inode().isSymlink()) return Fact<uint64_t>::of(record.inode().mode() >> 12);
  struct stat status {};
  const Fact<int> answer = askMount(record, path, [&](int directory, const char* rest) {
    return ::fstatat(directory, rest, &status, AT_NO_AUTOMOUNT);
  });
  error = answer.value;
  if (answer.known && error == 0) return Fact<uint64_t>::of(status.st_mode >> 12);
  const Cause unknown = !answer.known ? answer.unknown : leadsNowhere(error) ? 0 : cause::kMount;
  record.causes |= unknown;
  return Fact<uint64_t>::missing(unknown);
}

Fact<bool> grantsAccess(Record& record, int mode) {
  Cause unknown = 0;
  for (const Path& path : record.paths()) {
    const Fact<int> answer = askMount(record, path, [mode](int directory, const char* rest) {
      return ::faccessat(directory, rest, mode, 0);
    });
    const int error = answer.value;
    if (answer.known && error == 0) return Fact<bool>::of(true);
    const bool isDenied = error == EACCES || error == EPERM || error == EROFS || error == ETXTBSY;
    if (!isDenied && !leadsNowhere(error)) unknown |= answer.known ? cause::kMount : answer.unknown;
  }
  record.causes |= unknown;
  return Fact<bool>::unless(unknown, false);
}

}  // namespace inoq
