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

// As the kernel's tables spell it; empty unless it is a block device.
std::string blockNumberOf(int fd) {
  struct stat status {};
  if (::fstat(fd, &status) != 0 || !S_ISBLK(status.st_mode)) return {};
  return cat(major(status.st_rdev), ":", minor(status.st_rdev));
}

// Such as "dm-3"; empty if there is no such device.
std::string kernelNameOf(const std::string& number) {
  std::array<char, PATH_MAX> link{};
  if (::readlink(cat("/sys/dev/block/", number).c_str(), link.data(), link.size() - 1) <= 0) return {};
  const std::string_view path = link.data();
  return std::string(path.substr(path.rfind('/') + 1));
}

// The drivers list their devices whatever the mount namespace, and ldiskfs appears nowhere else.
std::string driverOptionsOf(const std::string& number) {
  const std::string name = kernelNameOf(number);
  if (name.empty()) return {};
  return readSmallFile(cat("/proc/fs/ext4/", name, "/options")) +
         readSmallFile(cat("/proc/fs/ldiskfs/", name, "/options"));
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
  if (const std::string number = blockNumberOf(fd); !number.empty())
    return {driverOptionsOf(number).starts_with("rw") || isMountedForWriting(number), true};
  struct statfs below {};
  if (::fstatfs(fd, &below) != 0) return {};
  const auto isAmong = [&](const auto& types) {
    return std::ranges::find(types, static_cast<uint32_t>(below.f_type)) != types.end();
  };
  return {!isAmong(kRemote), isAmong(kExtAndXfs)};
}

bool isMountedByDriver(int fd) {
  const std::string options = driverOptionsOf(blockNumberOf(fd));
  return !options.empty() && options.find("\nnorecovery\n") == std::string::npos;
}

bool isLoadedJournal(int fd) {
  const std::string name = kernelNameOf(blockNumberOf(fd));
  return !name.empty() && ::access(cat("/proc/fs/jbd2/", name).c_str(), F_OK) == 0;
}

std::string nodeOfBlockDevice(uint32_t majorNumber, uint32_t minorNumber) {
  const std::string name = kernelNameOf(cat(majorNumber, ":", minorNumber));
  return name.empty() ? name : cat("/dev/", name);
}

}  // namespace inoq
