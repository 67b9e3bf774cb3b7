// The requests that only a Lustre client answers. `root` is an open descriptor for the top of its mount.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lustre/fid.h"

namespace inoq {

// The FID of the directory that is mounted at `point`. Empty if no Lustre client answers there.
std::optional<lustre::Fid> fidOfMountPoint(const std::string& point);
// The name of that directory, if it lies right in the file system's root.
std::optional<std::string> nameInRoot(const std::string& point);

struct ClientPaths {
  // One for each link, from the top of the mount, which is ".". None if there is an error.
  std::vector<std::string> paths;
  int error = 0;
};
// Without its key, an encrypted name comes back scrambled: it leads to the file, but is not its name.
ClientPaths askPaths(int root, lustre::Fid fid);

struct FidRemovals {
  // For each FID, in their order, an errno or 0. That is no proof that the file is gone.
  std::vector<int> errors;
  // The call as a whole has failed, and each FID has its errno.
  bool isRejected = false;
};
// Removes every name in the link xattrs of up to 4096 files.
FidRemovals removeFids(int root, std::span<const lustre::Fid> fids);

// Whether the error only says that this client, server or user cannot remove by FID.
bool deniesRemovalByFid(int error);

}  // namespace inoq
