// The paths that -under and -under-from name, as one tree of their parts.
#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

namespace inoq {

// It refers to the text of the paths. A node comes after its parent.
class PlaceTree {
 public:
  using Node = uint32_t;
  static constexpr Node kRoot = 0, kNone = UINT32_MAX;

  // Empty parts are skipped, so the empty path is the root.
  Node add(std::string_view path) {
    Node node = kRoot;
    for (size_t start = 0; start < path.size();) {
      const size_t end = std::min(path.find('/', start), path.size());
      if (end > start) node = addChild(node, path.substr(start, end - start));
      start = end + 1;
    }
    return node;
  }

  Node childOf(Node parent, std::string_view name) const { return slots_[slotOf(parent, name)]; }
  Node parentOf(Node node) const { return parts_[node].parent; }
  std::string_view nameOf(Node node) const { return parts_[node].name; }
  bool hasChildren(Node node) const { return parts_[node].hasChildren; }
  Node size() const { return static_cast<Node>(parts_.size()); }

 private:
  struct Part {
    std::string_view name;
    Node parent = kNone;
    bool hasChildren = false;
  };

  // The slot that holds that child, or the free one for it.
  size_t slotOf(Node parent, std::string_view name) const {
    const size_t mask = slots_.size() - 1;
    size_t slot = (std::hash<std::string_view>()(name) + (parent * 0x9e3779b97f4a7c15 >> 32)) & mask;
    while (slots_[slot] != kNone && (parentOf(slots_[slot]) != parent || nameOf(slots_[slot]) != name))
      slot = (slot + 1) & mask;
    return slot;
  }

  Node addChild(Node parent, std::string_view name) {
    if (2 * parts_.size() >= slots_.size()) {
      slots_.assign(2 * slots_.size(), kNone);
      for (Node node = 1; node < size(); ++node) slots_[slotOf(parentOf(node), nameOf(node))] = node;
    }
    Node& child = slots_[slotOf(parent, name)];
    if (child == kNone) {
      child = size();
      parts_[parent].hasChildren = true;
      parts_.push_back({name, parent});
    }
    return child;
  }

  std::vector<Part> parts_{1};
  std::vector<Node> slots_ = std::vector<Node>(16, kNone);
};

}  // namespace inoq
