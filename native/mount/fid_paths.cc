#include "mount/fid_paths.h"

#include <fcntl.h>

#include <cerrno>

#include "base/errors.h"
#include "mount/encryption.h"
#include "mount/lustre_client.h"

namespace inoq {

std::vector<std::string> FidPaths::of(lustre::Fid fid) const {
  std::call_once(opened_, [this] {
    if (!mount_.path.empty() && !mount_.isRootUnknown)
      root_ = Descriptor(::open(mount_.path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  });
  if (!root_ || refused_) return {};
  auto [paths, error] = askPaths(root_.get(), fid);
  if (error == ENOTTY) refused_ = true;
  if (error == EPERM && !refused_.exchange(true)) {
    control_.warn(cat(mount_.path,
                      ": the client does not let this user look up FIDs; run as root, or mount with "
                      "user_fid2path"));
  }
  for (std::string& path : paths) {
    if (!hasClearNames(root_.get(), path)) return {};
    if (!mount_.root.empty()) path = path == "." ? mount_.root : cat(mount_.root, "/", path);
  }
  return std::move(paths);
}

}  // namespace inoq
