// Reads the blocks of many directories in disk order. It sorts as many at a time as memory allows.
#pragma once

#include <string>
#include <vector>

#include "engine/directory_jobs.h"
#include "io/spool.h"
#include "lustre/striping.h"

namespace inoq::verify {

// What the reader of a directory's entries has to know of it, beside its DirectoryRun.
struct Holder {
  lustre::Striping striping;
  uint32_t remoteParent = 0;  // the key of its link's parent, if that is on another MDT
  bool countsSubdirectories = true;
  bool hasParentToCheck = true;
  bool escapesNames = false;
  bool fidIsGuessed = false;

  bool isUsual() const {
    return striping.kind == lustre::Striping::Kind::kNone && remoteParent == 0 && countsSubdirectories &&
           hasParentToCheck && !escapesNames && !fidIsGuessed;
  }
};

class DirectoryPass {
 public:
  // All the entries of the block can be parsed.
  using Visit = FunctionRef<void(EngineThread&, const DirectoryRun&, const Holder&, Bytes entries)>;
  // Called for each entry of a block just before the visit, so that the processor can fetch what that needs.
  using Foresee = FunctionRef<void(uint32_t inode)>;

  DirectoryPass(Engine& engine, const Target& target);

  // Threads may call it at once. Damage is reported.
  void add(size_t thread, const ext4::Inode& directory, ext4::XattrSet& xattrs, lustre::Fid fid,
           const Holder& holder, bool encryptsNames);

  // Returns the FIDs of the directories that could not be read whole.
  std::vector<lustre::Fid> run(Foresee foresee, Visit visit);

 private:
  struct Record {
    DirectoryRun run;
    Holder holder;
  };
  struct alignas(kCacheLine) Lane {
    std::vector<DirectoryRun> runs;
    std::string records;
    std::vector<lustre::Fid> damaged;
  };

  void store(Lane& lane);
  // Returns the first chunk that it left.
  size_t runBatch(size_t firstChunk, Foresee foresee, Visit visit, std::vector<lustre::Fid>& damaged);

  Engine& engine_;
  DirectoryBlocks blocks_;
  Spool spool_;
  std::vector<Lane> lanes_;  // by thread
};

// Throws Failure.
void addOrFail(Spool& spool, std::string_view chunk);

}  // namespace inoq::verify
