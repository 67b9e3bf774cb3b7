#include "io/storage.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <climits>
#include <cstdint>
#include <string_view>

#include "base/errors.h"
#include "base/small_file.h"

namespace inoq {
namespace {

constexpr std::array<uint32_t, 2> kExtAndXfs{0xef53, 0x58465342};
// NFS, the three of SMB, FUSE, 9P, the two of AFS, and VirtualBox's. Cluster file systems take locks instead.
constexpr std::array<uint32_t, 9> kRemote{0x6969,     0x517b,     0xff534d42, 0xfe534d42, 0x65735546,
                                          0x01021997, 0x5346414f, 0x6b414653, 0x786f4256};

// The drivers list their devices whatever the mount namespace, and ldiskfs appears nowhere else.
bool driverWrites(const std::string& number) {
  std::array<char, PATH_MAX> link{};
  if (::readlink(cat("/sys/dev/block/", number).c_str(), link.data(), link.size() - 1) <= 0) return false;
  const std::string_view path = link.data();
  return std::ranges::any_of(std::array{"ext4", "ldiskfs"}, [&](const char* driver) {
    return readSmallFile(cat("/proc/fs/", driver, path.substr(path.rfind('/')), "/options"))
        .starts_with("rw");
  });
}

bool isMountedForWriting(const std::string& number) {
  const std::string table = readSmallFile("/proc/self/mountinfo");
  for (size_t at = 0; (at = table.find(cat(" ", number, " /"), at)) != std::string::npos; ++at) {
    const std::string_view line = std::string_view(table).substr(at, table.find('\n', at) - at);
    if (line.substr(line.rfind(' ')).starts_with(" rw")) return true;
  }
  return false;
}

}  // namespace

Storage describeStorage(int fd) {
  struct stat status {};
  if (::fstat(fd, &status) == 0 && S_ISBLK(status.st_mode)) {
    const std::string number = cat(major(status.st_rdev), ":", minor(status.st_rdev));
    return {driverWrites(number) || isMountedForWriting(number), true};
  }
  struct statfs below {};
  if (::fstatfs(fd, &below) != 0) return {};
  const auto isAmong = [&](const auto& types) {
    return std::ranges::find(types, static_cast<uint32_t>(below.f_type)) != types.end();
  };
  return {!isAmong(kRemote), isAmong(kExtAndXfs)};
}

}  // namespace inoq
