// The directories that a command starts from, as find(1) does. A name counts once for each of them that holds
// it.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "base/function_ref.h"

namespace inoq {

// As NativeStart in runtime/addon/types.ts, which describes each field.
struct StartingPoint {
  std::string typed;
  std::string path;
  std::vector<std::string> covered;
  std::string fsType;
  uint64_t device = 0;
  bool isFollowed = false;
  bool isAlias = false;

  // What -name tests: the last part of `typed`.
  std::string_view name() const;
  // Of a path from the root that it holds, the part below it. Empty for its own.
  std::string_view below(std::string_view fromRoot) const;
};

class StartingPoints {
 public:
  explicit StartingPoints(std::vector<StartingPoint> points);
  StartingPoints(const StartingPoints&) = delete;
  StartingPoints& operator=(const StartingPoints&) = delete;

  std::span<const StartingPoint> all() const { return points_; }

  // Visits those that the path is, or lies below, unless another file system covers it there.
  void forEachHolding(std::string_view fromRoot, FunctionRef<void(const StartingPoint&)> visit) const;

  // These two take what goes before the names in a directory: `a/b/`, or nothing for the root.
  bool holdDirectory(std::string_view prefix) const;
  bool lieBelow(std::string_view prefix) const { return ancestors_.contains(prefix); }

  // Whether one has this name in its directory, but was typed with another, such as `.`.
  bool rename(std::string_view name) const { return !renamed_.empty() && renamed_.contains(name); }

 private:
  const std::vector<StartingPoint> points_;
  std::unordered_map<std::string_view, std::vector<const StartingPoint*>> byPath_;
  std::vector<const StartingPoint*> atRoot_;
  // Whether any has a path of that length, which spares most look-ups.
  std::vector<bool> lengths_;
  std::unordered_set<std::string_view> ancestors_;
  std::unordered_set<std::string_view> renamed_;
};

}  // namespace inoq
