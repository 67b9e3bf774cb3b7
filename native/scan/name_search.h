// Names from directories: all of them on plain ext, and on an MDT those that link xattrs do not give.
#pragma once

#include "scan/crew.h"
#include "scan/directory_reader.h"

namespace inoq {

// Names for inodes, with their text in one block.
struct NameBatch {
  struct Entry {
    uint32_t inode;
    uint32_t start;
    uint8_t length;
    const DirectoryRun* directory;
  };

  void add(const DirectoryRun& directory, uint32_t inode, std::string_view name) {
    entries.push_back(
        {inode, static_cast<uint32_t>(text.size()), static_cast<uint8_t>(name.size()), &directory});
    text.append(name);
  }
  Link linkOf(const Entry& entry) const {
    return {entry.directory->fid, std::string_view(text).substr(entry.start, entry.length),
            entry.directory->encryptsNames ? cause::kEncrypted : Cause{0}};
  }

  std::vector<Entry> entries;
  std::string text;
};

// Searches the directories of one target, whose blocks have been noted.
class NameSearch {
 public:
  NameSearch(Crew& crew, FileSystem& system, Target& target);

  // Names the directories in the map, and gathers the names of the files in any target's `wantsAllNames`.
  void gather();
  // Runs the plan on the files in `wantsName` as their names turn up, and takes them out of it.
  void evaluateNamed();

 private:
  struct Findings;

  void forEachPiece(FunctionRef<bool(size_t)> needsReading, FunctionRef<void(Worker&, size_t)> handle);
  void gatherFrom(Worker& worker, size_t piece);
  void keep(const Findings& findings);
  void evaluate(Worker& worker, NameBatch& batch);

  Crew& crew_;
  FileSystem& system_;
  Target& target_;
  std::vector<DirectoryPiece> pieces_;
  // Whether a name is worth testing before its inode is read.
  bool filtersByName_ = false;
  // What `gather` met for `evaluateNamed`, so that a piece need not be read twice, while the budget lasts.
  std::vector<std::optional<NameBatch>> saved_;
  std::atomic<int64_t> savingBudget_{int64_t{4} << 20};
};

}  // namespace inoq
