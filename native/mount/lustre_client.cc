#include "mount/lustre_client.h"

#include <fcntl.h>
#include <sys/ioctl.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <map>

#include "base/assert.h"
#include "base/errors.h"
#include "lustre/attributes.h"
#include "mount/live_file.h"

namespace inoq {
namespace {

constexpr unsigned long kFidToPath = 0xc0086696, kRemoveFids = 0x801066f2;

struct PathQuery {
  lustre::Fid fid;
  uint32_t version = 0;
  uint64_t recordNumber = UINT64_MAX;
  uint32_t link = 0;
  uint32_t pathSize = 4096;  // Older clients refuse more.
  std::array<char, 4096> path{};
};

// The client leaves an empty part where a stripe was.
std::string withSingleSlashes(std::string_view path) {
  std::string joined;
  for (size_t start = 0; start < path.size();) {
    const size_t end = std::min(path.find('/', start), path.size());
    if (end > start) joined.append(joined.empty() ? "" : "/").append(path.substr(start, end - start));
    start = end + 1;
  }
  return joined.empty() ? "." : joined;
}

// Holding it asks no server, so a sick client does not hang this.
std::optional<LiveFile> holdMountPoint(const std::string& point) {
  Descriptor top(::open(point.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  return top ? std::optional(LiveFile(nullptr, {}, std::move(top))) : std::nullopt;
}

}  // namespace

std::optional<lustre::Fid> fidOfMountPoint(const std::string& point) {
  try {
    const std::optional<LiveFile> top = holdMountPoint(point);
    const std::optional<lustre::Fid> fid = top ? top->lustreFid() : std::nullopt;
    return fid && fid->isSet() ? fid : std::nullopt;
  } catch (const std::system_error&) {
    return std::nullopt;
  }
}

std::optional<std::string> nameInRoot(const std::string& point) {
  std::optional<std::string> found;
  try {
    const std::optional<LiveFile> top = holdMountPoint(point);
    const std::optional<std::string> links = top ? top->xattr("trusted.link") : std::nullopt;
    if (!links) return std::nullopt;
    const lustre::LinkList list{Bytes(*links)};
    list.forEach([&](lustre::Fid parent, std::string_view name) {
      if (parent == lustre::kRootFid && list.count() == 1) found = name;
    });
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
  return found;
}

ClientPaths askPaths(int root, lustre::Fid fid) {
  constexpr uint32_t kMostLinks = 65536;
  ClientPaths answer;
  for (uint32_t link = 0; link < kMostLinks; ++link) {
    PathQuery query{.fid = fid, .link = link};
    // Some of the names would pass for all of them.
    if (::ioctl(root, kFidToPath, &query) != 0) return {{}, errno};
    const std::string_view path =
        Bytes(query.path.data(), query.path.size()).paddedText(0, query.path.size());
    if (path.size() == query.path.size()) return {{}, ENAMETOOLONG};
    answer.paths.push_back(withSingleSlashes(path));
    if (query.link <= link) break;
  }
  return answer;
}

FidRemovals removeFids(int root, std::span<const lustre::Fid> fids) {
  INOQ_ASSERT(!fids.empty() && fids.size() <= 4096);
  struct Slot {
    lustre::Fid fid;
    int32_t result = 0;
  };
  // The first slot is the header, which starts with the count.
  std::vector<Slot> slots{{{fids.size(), 0}}};
  for (const lustre::Fid fid : fids) slots.push_back({fid});
  if (::ioctl(root, kRemoveFids, slots.data()) < 0) {
    const int error = errno;
    return {std::vector<int>(fids.size(), error), true};
  }
  // They come back grouped by MDT.
  std::map<lustre::Fid, int> errors;
  for (const Slot& slot : std::span(slots).subspan(1)) {
    if (slot.result < 0) errors[slot.fid] = -slot.result;
  }
  FidRemovals removals;
  for (const lustre::Fid fid : fids) removals.errors.push_back(errors[fid]);
  return removals;
}

bool deniesRemovalByFid(int error) {
  // The kernel's own ENOTSUPP, from a server that does not know the request.
  constexpr int kNotSupported = 524;
  // EXDEV: a bind mount within a subdirectory mount. EREMOTE: the file has moved to another MDT.
  constexpr std::array kDenials{ENOTTY, EOPNOTSUPP, kNotSupported, ENOSYS, EINVAL,
                                EPERM,  EACCES,     EXDEV,         EREMOTE};
  return std::ranges::find(kDenials, error) != kDenials.end();
}

}  // namespace inoq
