// Where a record comes from.
#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "lustre/identity.h"
#include "record/starting_points.h"

namespace inoq {

// Where a client sees a file system.
struct Mount {
  std::string path;  // empty if there is none
  std::string root;  // the directory that it shows, relative to the file system's root
  std::vector<uint64_t> ids;
  // Relative to the mount: where other file systems are mounted over its own files.
  std::vector<std::string> covered;
  // It shows a subdirectory, but there is no telling which.
  bool isRootUnknown = false;
  // Null unless the command starts from directories.
  std::shared_ptr<const StartingPoints> starts{};

  // A path from the file system's root as a path from the mount; empty if the mount does not show that file.
  std::optional<std::string_view> below(std::string_view fromRoot) const {
    if (isRootUnknown) return std::nullopt;
    const auto shown = root.empty() ? fromRoot : within(root, fromRoot);
    const auto hides = [&](const std::string& point) { return within(point, *shown).has_value(); };
    return shown && std::ranges::none_of(covered, hides) ? shown : std::nullopt;
  }

 private:
  static std::optional<std::string_view> within(std::string_view directory, std::string_view path) {
    if (path == directory) return ".";
    if (!path.starts_with(directory) || path[directory.size()] != '/') return std::nullopt;
    return path.substr(directory.size() + 1);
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
