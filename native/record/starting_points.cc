#include "record/starting_points.h"

#include <algorithm>
#include <utility>

namespace inoq {
namespace {

bool isCovered(const StartingPoint& point, std::string_view fromRoot) {
  return std::ranges::any_of(point.covered, [&](const std::string& cover) {
    return fromRoot.starts_with(cover) && (fromRoot.size() == cover.size() || fromRoot[cover.size()] == '/');
  });
}

}  // namespace

std::string_view StartingPoint::name() const {
  const size_t last = typed.find_last_not_of('/');
  if (last == std::string::npos) return "/";
  const std::string_view trimmed = std::string_view(typed).substr(0, last + 1);
  return trimmed.substr(trimmed.rfind('/') + 1);
}

std::string_view StartingPoint::below(std::string_view fromRoot) const {
  if (fromRoot == path) return {};
  return path == "." ? fromRoot : fromRoot.substr(std::min(path.size() + 1, fromRoot.size()));
}

StartingPoints::StartingPoints(std::vector<StartingPoint> points) : points_(std::move(points)) {
  for (const StartingPoint& point : points_) {
    const std::string_view path = point.path;
    const std::string_view name = path.substr(path.rfind('/') + 1);
    if (name != point.name()) renamed_.insert(name);
    if (path == ".") {
      atRoot_.push_back(&point);
      continue;
    }
    byPath_[path].push_back(&point);
    lengths_.resize(std::max(lengths_.size(), path.size() + 1));
    lengths_[path.size()] = true;
    for (size_t end = 0; end < path.size(); ++end) {
      if (end == 0 || path[end - 1] == '/') ancestors_.insert(path.substr(0, end));
    }
  }
}

void StartingPoints::forEachHolding(std::string_view fromRoot,
                                    FunctionRef<void(const StartingPoint&)> visit) const {
  const auto visitEach = [&](const std::vector<const StartingPoint*>& points) {
    for (const StartingPoint* const point : points) {
      if (!isCovered(*point, fromRoot)) visit(*point);
    }
  };
  visitEach(atRoot_);
  for (size_t end = 0; end < fromRoot.size() && end < lengths_.size();) {
    end = std::min(fromRoot.find('/', end + 1), fromRoot.size());
    if (end >= lengths_.size() || !lengths_[end]) continue;
    if (const auto found = byPath_.find(fromRoot.substr(0, end)); found != byPath_.end())
      visitEach(found->second);
  }
}

bool StartingPoints::holdDirectory(std::string_view prefix) const {
  bool isHeld = false;
  forEachHolding(prefix, [&](const StartingPoint&) { isHeld = true; });
  return isHeld;
}

}  // namespace inoq
