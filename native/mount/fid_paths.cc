#include "mount/fid_paths.h"

#include <fcntl.h>
#include <sys/ioctl.h>

#include <array>
#include <cerrno>

namespace inoq {
namespace {

constexpr unsigned long kFidToPath = 0xc0086696;

struct Query {
  lustre::Fid fid;
  uint32_t version = 0;
  uint64_t recordNumber = UINT64_MAX;
  uint32_t link = 0;
  uint32_t pathSize = 4096;  // Older clients refuse more.
  std::array<char, 4096> path{};
};

// Joins the parts with single slashes: the client leaves an empty part where a stripe was.
std::string join(std::string joined, std::string_view path) {
  for (size_t start = 0; start < path.size();) {
    const size_t end = std::min(path.find('/', start), path.size());
    if (end > start) joined.append(joined.empty() ? "" : "/").append(path.substr(start, end - start));
    start = end + 1;
  }
  return joined.empty() ? "." : joined;
}

}  // namespace

std::vector<std::string> FidPaths::of(lustre::Fid fid) const {
  std::call_once(opened_, [this] {
    if (!mount_.path.empty())
      root_ = Descriptor(::open(mount_.path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  });
  std::vector<std::string> paths;
  constexpr uint32_t kMostLinks = 65536;
  for (uint32_t link = 0; root_ && !refused_ && link < kMostLinks; ++link) {
    Query query{.fid = fid, .link = link};
    if (::ioctl(root_.get(), kFidToPath, &query) != 0) {
      const int error = errno;
      if (error == ENOTTY) refused_ = true;
      if (error == EPERM && !refused_.exchange(true)) {
        control_.warn(cat(mount_.path,
                          ": the client does not let this user look up FIDs; run as root, or mount "
                          "with user_fid2path"));
      }
      break;
    }
    const std::string_view path =
        Bytes(query.path.data(), query.path.size()).paddedText(0, query.path.size());
    if (path.size() == query.path.size()) break;
    paths.push_back(join(mount_.root, path));
    if (query.link <= link) break;
  }
  return paths;
}

}  // namespace inoq
