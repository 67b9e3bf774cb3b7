// Where a record comes from.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lustre/identity.h"

namespace inoq {

// Where a client sees a file system.
struct Mount {
  std::string path;  // empty if there is none
  std::string root;  // the directory that it shows, relative to the file system's root
  std::vector<uint64_t> ids;

  // A path from the file system's root as a path from the mount; empty if it lies outside.
  std::optional<std::string_view> below(std::string_view fromRoot) const {
    if (root.empty()) return fromRoot;
    if (fromRoot == root) return ".";
    if (!fromRoot.starts_with(root) || fromRoot[root.size()] != '/') return std::nullopt;
    return fromRoot.substr(root.size() + 1);
  }
};

struct Origin {
  lustre::Identity identity;
  std::string name;  // of the target, or the device's path on plain ext
  std::string fsType;
  const Mount* mount = nullptr;  // never null in a record

  bool isMdt() const { return identity.role == lustre::Role::kMdt; }
  bool isOst() const { return identity.role == lustre::Role::kOst; }
  bool isLustre() const { return identity.isLustre(); }
};

}  // namespace inoq
