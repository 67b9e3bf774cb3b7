// Directory entries on their way to their inodes.
#pragma once

#include <map>
#include <mutex>
#include <optional>

#include "ext4/inode_set.h"
#include "names/directory_blocks.h"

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

  size_t bytes() const { return text.capacity() + entries.capacity() * sizeof(Entry); }

  std::vector<Entry> entries;
  std::string text;
};

// A large directory is in hash order, so each piece of it names inodes from all over the table. Such entries
// wait here, by the part of the table that they name, so that one read serves many.
class ScatteredNames {
 public:
  explicit ScatteredNames(size_t budget) : budget_(budget) {}

  // Takes the entries, and returns true, if they are a small share of the inodes around them that wait for
  // names.
  bool absorb(const NameBatch& batch, const ext4::InodeSet& waiting);
  size_t size() const { return parts_.size(); }
  // The next part in turn. With `onlyIfFull`, none unless the pool is over its budget.
  std::optional<NameBatch> release(bool onlyIfFull);

 private:
  const size_t budget_;
  std::mutex mutex_;
  std::map<uint32_t, NameBatch> parts_;
  uint32_t nextPart_ = 0;
  size_t bytes_ = 0;
};

}  // namespace inoq
