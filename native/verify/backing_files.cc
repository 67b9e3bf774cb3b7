#include "verify/backing_files.h"

#include <vector>

#include "ext4/directory.h"
#include "lustre/attributes.h"

namespace inoq::verify {

BackingFiles::BackingFiles(const ext4::Volume& volume, bool holdsRoot)
    : internal(volume.super().inodeCount),
      pending(volume.super().inodeCount),
      lost(volume.super().inodeCount) {
  const auto open = [&](uint32_t number, FunctionRef<void(const ext4::Inode&)> use) {
    try {
      ReadBuffer buffer;
      const ext4::Inode inode = volume.readInode(number, buffer);
      if (inode.linkCount() != 0 && inode.isDirectory()) use(inode);
    } catch (const Damage& damage) {
      isWhole = false;
      volume.reportDamage(number, damage);
    }
  };
  const auto list = [&](uint32_t number, FunctionRef<void(const ext4::DirectoryEntry&)> visit) {
    open(number, [&](const ext4::Inode& inode) {
      ext4::readDirectory(volume, inode,
                          [&](const ext4::DirectoryEntry& entry) { return visit(entry), true; });
    });
  };
  std::vector<uint32_t> unread;
  const auto addInternal = [&](const ext4::DirectoryEntry& entry) {
    if (entry.inode != root && internal.insert(entry.inode) && entry.mayBeDirectory())
      unread.push_back(entry.inode);
  };

  internal.insert(ext4::kRootInode);
  list(ext4::kRootInode, [&](const ext4::DirectoryEntry& entry) {
    ext4::InodeSet* const members = entry.name == "PENDING"      ? &pending
                                    : entry.name == "lost+found" ? &lost
                                                                 : nullptr;
    if (entry.name == "ROOT" && holdsRoot) {
      root = entry.inode;
    } else if (entry.name == "REMOTE_PARENT_DIR") {
      internal.insert(remoteParents = entry.inode);
    } else if (members == nullptr) {
      addInternal(entry);
    } else if (internal.insert(entry.inode)) {
      list(entry.inode, [&](const ext4::DirectoryEntry& member) { members->insert(member.inode); });
    }
  });
  while (!unread.empty()) {
    const uint32_t directory = unread.back();
    unread.pop_back();
    list(directory, addInternal);
  }

  // With the root's name lost, its age cannot be told.
  mayHaveOldFiles = holdsRoot && root == 0;
  if (root == 0) return;
  open(root, [&](const ext4::Inode& inode) {
    ext4::XattrSet xattrs;
    xattrs.reset(volume, inode);
    const auto lma = xattrs.find(ext4::Trusted::kLma);
    rootLacksLma = !lma;
    mayHaveOldFiles = !lma || (lma->size() >= lustre::Lma::kSize && lustre::Lma::decode(*lma).fid.isIgif());
  });
}

}  // namespace inoq::verify
