// Shows an image as MOUNT/device, through FUSE, as a remote LUN would be: each request of up to 128 KiB takes
// 2 ms longer, and any number may be under way at once. Usage: slow-device IMAGE MOUNT
#define FUSE_USE_VERSION 312

#include <fcntl.h>
#include <fuse3/fuse.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <string_view>

namespace {

constexpr useconds_t kLatency = 2000;
constexpr unsigned kLongestRequest = 128 * 1024;

int image = -1;

int describe(const char* path, struct stat* status, fuse_file_info*) {
  const bool isRoot = std::string_view(path) == "/";
  if (!isRoot && std::string_view(path) != "/device") return -ENOENT;
  if (fstat(image, status) != 0) return -errno;
  status->st_mode = isRoot ? S_IFDIR | 0555 : S_IFREG | 0444;
  return 0;
}

int readSlowly(const char*, char* into, size_t length, off_t offset, fuse_file_info*) {
  usleep(kLatency);
  const ssize_t count = pread(image, into, length, offset);
  return count < 0 ? -errno : static_cast<int>(count);
}

void* start(fuse_conn_info* connection, fuse_config* config) {
  // Nothing is cached, and the kernel does not overlap the parts of one read.
  config->direct_io = 1;
  connection->want &= ~FUSE_CAP_ASYNC_DIO;
  connection->max_read = kLongestRequest;
  return nullptr;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3 || (image = open(argv[1], O_RDONLY)) < 0) {
    std::fputs("usage: slow-device IMAGE MOUNT\n", stderr);
    return 2;
  }
  fuse_operations operations{};
  operations.getattr = describe;
  operations.read = readSlowly;
  operations.init = start;
  std::array<char, 64> options{};
  std::snprintf(options.data(), options.size(), "-oro,max_threads=128,max_read=%u", kLongestRequest);
  std::array arguments{argv[0], options.data(), argv[2]};
  return fuse_main(static_cast<int>(arguments.size()), arguments.data(), &operations, nullptr);
}
