#include "lustre/internal_files.h"

#include <algorithm>
#include <vector>

#include "ext4/directory.h"
#include "lustre/attributes.h"

namespace inoq::lustre {
namespace {

using ext4::DirectoryEntry;

class Search {
 public:
  Search(const ext4::Volume& volume, ext4::InodeSet& internal) : volume_(volume), internal_(internal) {}

  uint32_t run() {
    uint32_t root = 0;
    uint32_t remoteParents = 0;
    internal_.insert(ext4::kRootInode);
    list(ext4::kRootInode, [&](const DirectoryEntry& entry) {
      if (entry.name == "ROOT") {
        root = entry.inode;
      } else if (entry.name == "REMOTE_PARENT_DIR") {
        remoteParents = entry.inode;
      } else {
        add(entry);
      }
      return true;
    });
    // Marked first, so that a stray entry cannot lead the walk into users' directories.
    internal_.insert(remoteParents);
    internal_.insert(root);
    walk(false);

    list(root, [&](const DirectoryEntry& entry) {
      if (entry.name == ".lustre") add(entry);
      return entry.name != ".lustre";
    });
    if (root == 0) addLostAndFound(remoteParents);
    walk(true);
    internal_.erase(root);
    return root;
  }

 private:
  void list(uint32_t number, FunctionRef<bool(const DirectoryEntry&)> visit) {
    guarded(number, [&](const ext4::Inode& inode) {
      if (inode.isDirectory()) ext4::readDirectory(volume_, inode, visit);
    });
  }

  void guarded(uint32_t number, FunctionRef<void(const ext4::Inode&)> use) {
    if (number == 0) return;
    try {
      ReadBuffer buffer;
      const ext4::Inode inode = volume_.readInode(number, buffer);
      if (inode.linkCount() != 0) use(inode);
    } catch (const Damage& damage) {
      volume_.reportDamage(number, damage);
    }
  }

  void add(const DirectoryEntry& entry) {
    if (internal_.insert(entry.inode) && entry.mayBeDirectory()) unread_.push_back(entry.inode);
  }

  void walk(bool mayHaveOtherNames) {
    while (!unread_.empty()) {
      const uint32_t directory = unread_.back();
      unread_.pop_back();
      list(directory, [&](const DirectoryEntry& entry) {
        bool hasOtherNames = false;
        if (mayHaveOtherNames) {
          guarded(entry.inode, [&](const ext4::Inode& inode) {
            hasOtherNames = !inode.isDirectory() && inode.linkCount() > 1;
          });
        }
        if (!hasOtherNames) add(entry);
        return true;
      });
    }
  }

  // The other MDTs keep their part of .lustre/lost+found among the objects whose parent is remote. Where
  // there are too many to look at, only a plan that builds paths sees that a file is below it.
  void addLostAndFound(uint32_t remoteParents) {
    constexpr size_t kMostCandidates = 20'000;
    std::vector<uint32_t> candidates;
    list(remoteParents, [&](const DirectoryEntry& entry) {
      if (entry.mayBeDirectory()) candidates.push_back(entry.inode);
      return candidates.size() < kMostCandidates;
    });
    std::sort(candidates.begin(), candidates.end());
    ext4::XattrSet xattrs;
    for (const uint32_t number : candidates) {
      guarded(number, [&](const ext4::Inode& inode) {
        xattrs.reset(volume_, inode);
        const auto link = xattrs.find(ext4::xattr_index::kTrusted, "link");
        if (!link) return;
        LinkList(*link).forEach([&](Fid parent, std::string_view name) {
          if (parent.isDotLustre()) add({number, name, 0});
        });
      });
    }
  }

  const ext4::Volume& volume_;
  ext4::InodeSet& internal_;
  std::vector<uint32_t> unread_;
};

}  // namespace

uint32_t findInternalFiles(const ext4::Volume& volume, ext4::InodeSet& internal) {
  return Search(volume, internal).run();
}

}  // namespace inoq::lustre
