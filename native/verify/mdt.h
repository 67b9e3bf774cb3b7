// What the passes over one MDT share.
#pragma once

#include <optional>

#include "lustre/object_index.h"
#include "verify/backing_files.h"
#include "verify/directory_pass.h"
#include "verify/directory_tree.h"
#include "verify/inode_array.h"
#include "verify/reading.h"

namespace inoq::verify {

// All that is remembered of an inode, for the sake of the entries that name it.
class InodeNote {
 public:
  enum Standing : uint8_t {
    kAbsent,
    kChecked,
    kWithoutLinks,  // born on Lustre 1.8
    kAgent,
    kAgentWithoutLma,  // only its entry tells its FID
    kExempt,           // its names are not compared with anything
  };

  InodeNote() = default;
  InodeNote(Key key, Standing standing, uint32_t type) : bits_(key << 6 | uint32_t{standing} << 3 | type) {}

  Key key() const { return bits_ >> 6; }
  Standing standing() const { return static_cast<Standing>(bits_ >> 3 & 7); }
  uint32_t type() const { return bits_ & 7; }

 private:
  uint32_t bits_ = 0;
};

struct Mdt {
  Mdt(Reading& shared, const Target& device);

  const ext4::Volume& volume() const { return target.volume(); }
  void tellLoss(LossFact::What what, const Subject& subject = {}) const {
    reading.ledger.first().tell(subject, index, LossFact{what});
  }

  Reading& reading;
  const Scope& scope;
  const Target& target;
  const uint32_t index;
  const BackingFiles backing;

  std::optional<lustre::ObjectIndexFiles> indexFiles;  // if it has any

  InodeArray<InodeNote> notes;
  // While summing, only of inodes that lack their lma, and of directories that lead from MDT to MDT.
  std::optional<InodeArray<Fid>> fids;
  // Only while summing names.
  std::optional<DirectoryTree> tree;
  // They are read a second time, once the index has told their FIDs.
  ext4::InodeSet lackingLma;
  // Those of them whose FIDs only REMOTE_PARENT_DIR tells.
  ext4::InodeSet knownByNameOnly;
  // Findings about objects will ask for their paths.
  ext4::InodeSet needingPaths;
  DirectoryPass directories;
  bool hasLostInodes = false;
};

// Reads the table, and calls `findFids` before the inodes that lack their lma.
void readInodes(Mdt& mdt, FunctionRef<void()> findFids);
void readIndex(Mdt& mdt);
void readEntries(Mdt& mdt);

// An IGIF that is its own inode's number and generation needs no record.
inline bool isComparedWithIndex(Fid fid, uint32_t inode, uint32_t generation) {
  if (fid.isIgif()) return fid != Fid{inode, generation};
  return fid.canNameFile() || fid == lustre::kRootFid || fid.isDotLustre();
}

}  // namespace inoq::verify
