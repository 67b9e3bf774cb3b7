// The name and parent of every directory of a file system: all that a path needs beyond a file's own link. A
// directory takes 24 bytes, its name, and its share of the index.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "base/any_byte.h"
#include "base/brief_mutex.h"
#include "base/cache_line.h"
#include "base/function_ref.h"
#include "io/hash_index.h"
#include "lustre/fid.h"

namespace inoq {

// Not empty, and fit to be one part of a path.
inline bool isPossibleName(std::string_view name) {
  const bool hasSeparator = anyByte(name, [](auto byte) { return (byte == '/') | (byte == 0); });
  return !hasSeparator && !name.empty() && name != "." && name != "..";
}

// A directory on its way to the map. On plain ext, a FID here is just the inode number.
struct Directory {
  enum Flag : uint16_t {
    kRoot = 1,
    kShard = 2,   // a stripe, whose name is no part of any path
    kHidden = 4,  // internal, or below .lustre
    kEncryptsNames = 8,
    kImported = 16,  // from another server
    // The map sets the rest.
    kInCycle = 32,
    kPresent = 64,  // and not only named as another's parent
    kOnTheWay = 128,
    kVisited = 256,
    kCollapsed = 512,
  };

  lustre::Fid fid;
  lustre::Fid parent;  // unset while it has no name
  std::string_view name;
  uint16_t flags = 0;
  uint32_t inode = 0;  // for messages
};

using DirectoryId = uint32_t;
inline constexpr DirectoryId kNoDirectory = HashIndex::kNone;

// Threads may read it at any time without a lock, and see at least what was added before they started.
class DirectoryMap {
 public:
  // A directory's flags, and where its name is.
  class Entry {
   public:
    static constexpr size_t kLongestName = 4095;

    explicit Entry(uint64_t bits) : bits_(bits) {}
    Entry(uint16_t flags, uint64_t position, size_t length) : bits_(position << 28 | length << 16 | flags) {}

    uint64_t bits() const { return bits_; }
    uint16_t flags() const { return static_cast<uint16_t>(bits_); }
    bool is(uint16_t anyOf) const { return (bits_ & anyOf) != 0; }
    size_t nameLength() const { return bits_ >> 16 & kLongestName; }
    uint64_t namePosition() const { return bits_ >> 28; }

   private:
    uint64_t bits_;
  };

  DirectoryMap(Allowance& allowance, uint64_t expected)
      : fids_(allowance),
        parents_(allowance),
        entries_(allowance),
        names_(allowance),
        index_(allowance, expected) {}

  // Threads may call these two at once. They throw Failure.
  // Returns the inodes of those whose FID another directory of these devices has too.
  std::vector<uint32_t> add(std::span<const Directory> directories, uint16_t target);
  // Gives a name and a parent to those that are present.
  void rename(std::span<const Directory> directories);

  // Once all are there, and no other thread runs. A cycle is cut, and its members reported.
  void seal(FunctionRef<void(DirectoryId)> reportCycle);

  // For a plan that reads only the first `depth` names of any path. Each deeper directory then hangs, without
  // a name, from its ancestor at that depth. After `seal`, while no other thread runs.
  void collapseBelow(uint64_t depth);

  // kNoDirectory unless it is present.
  DirectoryId find(lustre::Fid fid) const {
    const DirectoryId id = positionOf(fid);
    return id != kNoDirectory && entryOf(id).is(Directory::kPresent) ? id : kNoDirectory;
  }

  // Brings these directories, and up to `levels` of their ancestors, into the CPU's cache. Climbing from all
  // of them in step lets the misses overlap, which one climb alone cannot.
  static constexpr size_t kMostToPrefetch = 64;
  void prefetch(std::span<const lustre::Fid> directories, size_t levels) const;

  Entry entryOf(DirectoryId id) const { return Entry(entries_[id]); }
  lustre::Fid fidOf(DirectoryId id) const { return fids_[id]; }
  // kNoDirectory if it has no name. The parent need not be present.
  DirectoryId parentOf(DirectoryId id) const { return parents_[id]; }
  // See PagedTexts::copy.
  void copyName(Entry entry, char* into, bool mayOverrun = false) const {
    names_.copy(entry.namePosition(), entry.nameLength(), into, mayOverrun);
  }
  std::string nameOf(Entry entry) const;

  // The rest are for when nothing is being added. Ids count from 0, and include parents that are not present.
  uint32_t idCount() const { return count_; }
  uint64_t size() const { return present_; }
  // The target that would hold this directory: a sequence belongs to one.
  std::optional<uint16_t> homeOf(lustre::Fid fid) const;
  // It would be present if it existed, so a link to it is stale.
  bool isGone(lustre::Fid fid) const {
    return (homeOf(fid) || goneElsewhere_.contains(fid)) && find(fid) == kNoDirectory;
  }
  // Another server has said so. Before the threads start.
  void noteGone(lustre::Fid fid) { goneElsewhere_.insert(fid); }

 private:
  DirectoryId positionOf(lustre::Fid fid) const {
    return index_.find(lustre::FidHash()(fid), [&](DirectoryId id) { return fids_[id] == fid; });
  }
  void prefetchEntry(DirectoryId id) const;
  DirectoryId reserve(lustre::Fid fid);
  bool outranks(const Directory& directory, DirectoryId holder) const;
  void store(DirectoryId id, const Directory& directory, uint16_t flags);
  void mark(DirectoryId id, uint16_t flags) { entries_.set(id, entries_[id] | flags); }

  PagedArray<lustre::Fid> fids_;
  PagedArray<DirectoryId> parents_;
  PagedArray<uint64_t> entries_;
  PagedTexts names_;
  HashIndex index_;

  // For those who write.
  alignas(kCacheLine) BriefMutex mutex_;
  uint32_t count_ = 0;
  uint64_t present_ = 0;
  std::unordered_map<uint64_t, uint16_t> homeOfSequence_;
  uint64_t lastSequence_ = 0;
  std::optional<uint16_t> homeOfRoot_;
  std::unordered_set<lustre::Fid, lustre::FidHash> goneElsewhere_;
};

}  // namespace inoq
