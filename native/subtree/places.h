// -under and -under-from. Each directory knows where it stands in the tree of the named paths, so a file
// costs a look at its parent, and no path.
#pragma once

#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <unordered_set>
#include <vector>

#include "base/control.h"
#include "base/wire.h"
#include "ext4/directory.h"
#include "plan/program.h"
#include "subtree/inherited.h"
#include "subtree/place_tree.h"

namespace inoq {

// A path that has to exist does not.
class MissingPlace : public Failure {
 public:
  explicit MissingPlace(const std::string& message) : Failure("usage", message) {}
};

class Places {
 public:
  // A node of the tree, and how a file stands to it.
  using Position = uint32_t;

  // One for each `under` operation; it refers to them. Throws Failure.
  Places(const DirectoryMap& map, std::span<const Operation* const> tests);

  // Once the map is sealed. `isPartial`: the map lacks what other servers know, so paths tell nothing.
  void open(Allowance& allowance, Prefixes& prefixes, bool isPartial);
  // Only their directories can show that the files of a list exist.
  bool seeksEntries() const { return seeksEntries_; }
  bool seeksEntriesOf(DirectoryId directory, Prefixes& prefixes);
  // Threads may call it at once, for the entries of those directories.
  void offer(lustre::Fid directory, const ext4::DirectoryEntry& entry, Prefixes& prefixes);
  // Reports the paths that name nothing, and throws MissingPlace if the scan is not to go on.
  void close(const FileSystem& system, Control& control);

  // From a partial map, for the other servers: the directories that may be on the way, and the entries.
  bool mayBeOnTheWay(DirectoryId directory) const;
  void writeEntries(FunctionRef<WireWriter()> start) const;
  // For a map of just those, from all servers. Drops the other entries, and returns the directories.
  std::vector<lustre::Fid> keepWhatIsOnTheWay();
  // Before `open`. Throws Damage.
  void readEntry(WireReader& in);

  template <class Key>
  Position positionOf(Key directory, Prefixes& prefixes) {
    return positions_->of(directory, prefixes, *this);
  }
  Position positionOf(std::string_view path) const { return Inherited<Position>::ofPath(path, *this); }
  Fact<bool> isCovered(size_t test, Position position) const;

  // The rule for Inherited.
  static Position atRoot(const Descent& root);
  Position below(Position parent, const Descent& child) const;
  static Position lost(Cause why);

 private:
  using Node = PlaceTree::Node;
  enum class Found : uint8_t { kNothing, kFile, kSymlink, kDirectory };

  // An operand of -under, or a line of a list.
  struct Line {
    std::string_view number;
    std::string_view path;  // it ends in a slash if it has to be a directory
    Node node;
    // The line without a comment or blanks around it, which counts if the line as it stands names nothing.
    std::string_view trimmedPath;
    Node trimmedNode;
  };
  struct List {
    size_t test;
    const Operation* part;
    std::vector<Line> lines;
  };
  struct Entry {
    lustre::Fid directory;
    std::string name;
    Found found;
  };
  // By node.
  struct Coverage {
    std::vector<bool> isCovered;
    std::vector<bool> leadsToCovered;
  };

  void addList(size_t test, const Operation& part);
  Node nodeOf(DirectoryId directory) const;
  void note(const Entry& entry, Prefixes& prefixes);
  bool exists(std::string_view path, Node node) const;
  size_t settle(const List& list, bool reports, const FileSystem& system, Control& control);

  const DirectoryMap& map_;
  PlaceTree tree_;
  std::vector<List> lists_;
  std::vector<Coverage> coverage_;  // by test
  std::optional<Inherited<Position>> positions_;
  bool isPartial_ = false;
  bool seeksEntries_ = false;
  std::vector<bool> hasSoughtChild_;            // by node
  std::unordered_set<std::string_view> names_;  // of all nodes, if the map is partial

  std::mutex mutex_;
  std::vector<Found> found_;    // by node
  std::vector<Entry> entries_;  // for other servers, or from them
};

}  // namespace inoq
