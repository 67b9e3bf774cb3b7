// What a pass over an inode table remembers for other files' sake.
#pragma once

#include <unordered_set>

#include "scan/worker.h"

namespace inoq {

// The parents that links name, for a server that has to ask others about them.
struct ParentSet {
  std::mutex mutex;
  std::unordered_set<lustre::Fid, lustre::FidHash> fids;
};

struct Agenda {
  bool map = false;              // every directory's name and parent
  bool directoryBlocks = false;  // where the entries are, and the agents that entries may point to
  bool shards = false;
  bool objects = false;
  bool owners = false;
  ParentSet* parents = nullptr;
  bool evaluate = false;  // run the plan

  bool concernsDirectories() const { return map || directoryBlocks || shards; }
};

// Gathers the notes for one slice, so that shared structures are locked once for it.
class Notes {
 public:
  Notes(FileSystem& system, Target& target, const Agenda& agenda, Worker& worker);

  bool concerns(const ext4::Inode& inode) const {
    return concernsAll_ || (concernsDirectories_ && inode.isDirectory());
  }
  void take(const ext4::Inode& inode);
  // Puts the directories so far on the map, for the paths of the files beside them.
  void commitDirectories() {
    if (!directories_.empty()) addToMap();
  }
  void commit();

 private:
  void addToMap();
  bool takeFrom(Record& record);
  void noteDirectory(Record& record, lustre::Fid fid, bool isHidden, bool isShard);
  void noteBlocks(Record& record, lustre::Fid fid);
  void noteShard(Record& record, lustre::Fid fid);
  void noteObject(Record& record, lustre::Fid fid);
  void noteOwner(Record& record, lustre::Fid fid);
  std::optional<Link> firstLink(Record& record) const;

  FileSystem& system_;
  Target& target_;
  const Agenda& agenda_;
  Worker& worker_;
  const bool seeksAgents_;
  const bool concernsAll_;
  const bool concernsDirectories_;
  std::vector<Directory> directories_;
  std::string names_;  // of `directories_`, back to back
  std::vector<DirectoryRun> runs_;
  std::vector<OstObject> objects_;
  std::vector<lustre::Fid> parents_;
};

}  // namespace inoq
