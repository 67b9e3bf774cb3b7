// What a sweep of an inode table remembers for other files' sake.
#pragma once

#include <mutex>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "engine/inode_jobs.h"
#include "engine/xattr_blocks.h"
#include "join/fid_ranges.h"
#include "join/wanted_objects.h"
#include "names/directory_blocks.h"
#include "query/worker.h"

namespace inoq {

// What a server has to tell the others, before it can ask them.
struct Lacks {
  // Beyond so many, it asks for the names of all its files.
  static constexpr size_t kMostMisnamed = 256;

  std::mutex mutex;
  HeldSequences sequences;
  std::unordered_set<lustre::Fid, lustre::FidHash> parents;
  // Files whose link xattrs do not have one entry for each link.
  std::vector<lustre::Fid> misnamed;
};

// What a search of one target's directories needs.
struct SearchIndex {
  explicit SearchIndex(const Target& target) : blocks(target) {}

  DirectoryBlocks blocks;
  std::mutex mutex;
  // The stubs that stand in directories for objects on other MDTs.
  std::unordered_map<uint32_t, lustre::Fid> agents;
  // The directories of an MDT whose link xattr is missing or stale, by inode.
  std::vector<std::pair<uint32_t, lustre::Fid>> doubtful;
};

// Which indexes a sweep fills.
struct IndexChoice {
  bool map = false;
  bool shards = false;
  bool objects = false;
  bool owners = false;
  bool parents = false;   // into `lacks`, with the misnamed files
  bool files = false;     // all inodes count, and not only directories
  bool requests = false;  // for the objects of the files that may match
  Lacks* lacks = nullptr;
  const WantedObjects* onlyObjects = nullptr;
  SearchIndex* search = nullptr;
  ext4::InodeSet* mapped = nullptr;  // gets the directories that go on the map

  bool any() const { return map || shards || objects || owners || lacks != nullptr || search != nullptr; }
};

// On an MDT whose map is complete: the directory is there, but its link xattr is missing or stale.
bool isDoubtful(const DirectoryMap& map, DirectoryId directory);

class Indexer final : public InodeConsumer, private XattrBlockQueue::Consumer {
 public:
  Indexer(const QueryContext& query, const Target& target, const IndexChoice& choice);

  void take(EngineThread& thread, std::span<const ext4::Inode> inodes) override;
  void endSlice(EngineThread& thread) override;
  // Puts the thread's directories so far on the map, for the paths of the files beside them.
  void publishDirectories(EngineThread& thread);
  // After the sweep.
  void finish() { xattrBlocks_.finish(); }

 private:
  // What one thread has gathered, so that shared structures are locked once for many inodes.
  struct alignas(kCacheLine) Lane {
    std::vector<Directory> directories;
    std::string names;  // of `directories`, back to back
    std::vector<DirectoryRun> runs;
    std::vector<OstObject> objects;
    std::vector<lustre::Fid> parents;
    std::vector<lustre::Fid> misnamed;
    std::vector<uint64_t> sequences;
  };

  void takeWithBlock(EngineThread& thread, const ext4::Inode& inode, Bytes block) override;
  void index(EngineThread& thread, const ext4::Inode& inode, const Opening& opening);
  bool tryToIndex(Worker& worker, Lane& lane);
  void indexDirectory(Record& record, lustre::Fid fid, uint16_t flags, Lane& lane) const;
  void indexForSearch(Record& record, lustre::Fid fid, Lane& lane) const;
  void indexLinks(Record& record, lustre::Fid fid, Lane& lane) const;
  void publishLacks(Lane& lane) const;
  void indexShard(Worker& worker, lustre::Fid fid) const;
  void indexOwner(Record& record, lustre::Fid fid, std::string_view fileXattrs) const;

  const QueryContext& query_;
  const Target& target_;
  const IndexChoice choice_;
  const bool seeksAgents_;
  const bool concernsFiles_;
  std::vector<Lane> lanes_;  // by thread
  XattrBlockQueue xattrBlocks_;
};

}  // namespace inoq
