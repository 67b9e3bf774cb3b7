#include "verify/backing_files.h"

#include <vector>

#include "ext4/directory.h"
#include "lustre/attributes.h"

namespace inoq::verify {
namespace {

class BackingWalk {
 public:
  BackingWalk(const ext4::Volume& volume, BackingFiles& files) : volume_(volume), files_(files) {}

  void run(bool holdsRoot) {
    files_.internal.insert(ext4::kRootInode);
    list(ext4::kRootInode, [&](const ext4::DirectoryEntry& entry) { addTop(entry, holdsRoot); });
    while (!unread_.empty()) {
      const uint32_t directory = unread_.back();
      unread_.pop_back();
      list(directory, [this](const ext4::DirectoryEntry& entry) { addInternal(entry); });
    }
    // With the root's name lost, its age cannot be told.
    files_.mayHaveOldFiles = holdsRoot && files_.root == 0;
    if (files_.root != 0) open(files_.root, [this](const ext4::Inode& inode) { tellAge(inode); });
  }

 private:
  void open(uint32_t number, FunctionRef<void(const ext4::Inode&)> use) {
    try {
      ReadBuffer buffer;
      const ext4::Inode inode = volume_.readInode(number, buffer);
      if (inode.linkCount() != 0 && inode.isDirectory()) use(inode);
    } catch (const Damage& damage) {
      files_.isWhole = false;
      volume_.reportDamage(number, damage);
    }
  }

  void list(uint32_t number, FunctionRef<void(const ext4::DirectoryEntry&)> visit) {
    open(number, [&](const ext4::Inode& inode) {
      ext4::readDirectory(volume_, inode,
                          [&](const ext4::DirectoryEntry& entry) { return visit(entry), true; });
    });
  }

  void addTop(const ext4::DirectoryEntry& entry, bool holdsRoot) {
    if (entry.name == "ROOT" && holdsRoot) {
      files_.root = entry.inode;
    } else if (entry.name == "REMOTE_PARENT_DIR") {
      files_.remoteParents = entry.inode;
      files_.internal.insert(entry.inode);
    } else if (entry.name != "PENDING" && entry.name != "lost+found") {
      addInternal(entry);
    } else if (files_.internal.insert(entry.inode)) {
      ext4::InodeSet& members = entry.name == "PENDING" ? files_.pending : files_.lost;
      list(entry.inode, [&](const ext4::DirectoryEntry& member) { members.insert(member.inode); });
    }
  }

  void addInternal(const ext4::DirectoryEntry& entry) {
    if (entry.inode != files_.root && files_.internal.insert(entry.inode) && entry.mayBeDirectory())
      unread_.push_back(entry.inode);
  }

  void tellAge(const ext4::Inode& root) {
    ext4::XattrSet xattrs;
    xattrs.reset(volume_, root);
    const auto lma = xattrs.find(ext4::Trusted::kLma);
    files_.rootLacksLma = !lma;
    files_.mayHaveOldFiles =
        !lma || (lma->size() >= lustre::Lma::kSize && lustre::Lma::decode(*lma).fid.isIgif());
  }

  const ext4::Volume& volume_;
  BackingFiles& files_;
  std::vector<uint32_t> unread_;
};

}  // namespace

BackingFiles::BackingFiles(const ext4::Volume& volume, bool holdsRoot)
    : internal(volume.super().inodeCount),
      pending(volume.super().inodeCount),
      lost(volume.super().inodeCount) {
  BackingWalk(volume, *this).run(holdsRoot);
}

}  // namespace inoq::verify
