// Finds the names and paths of one file after another: from its link xattr, from directories, or from the
// mount.
#pragma once

#include "join/owners.h"
#include "names/prefixes.h"
#include "record/record.h"

namespace inoq {

class Namer {
 public:
  Namer(Names& names, OwnerIndex& owners, bool needsPaths)
      : names_(names), system_(names.system()), owners_(owners), needsPaths_(needsPaths), prefixes_(names) {}

  Prefixes& prefixes() { return prefixes_; }

  // `given` is the file's one link, if a directory has just supplied it.
  void reset(const Target& target, const Link* given) {
    target_ = &target;
    given_ = given;
    wantsName_ = isHidden_ = isFromMount_ = false;
  }

  // As in Source. Throws Damage.
  void links(Record& record, std::vector<Link>& links);
  Cause path(Record& record, size_t index, const Link& link, Buffer& out, Buffer& outline);

  // The file is pending until a directory gives its one name.
  bool wantsName() const { return wantsName_; }
  // All of its names are below .lustre.
  bool isHidden() const { return isHidden_; }

 private:
  // The file whose names are sought: the record's own, or the owner of an OST object.
  struct Subject {
    const Target* home;  // null if it is on another server
    uint32_t inode;
    uint32_t linkCount;
    const Fact<lustre::LinkList>& xattr;
    bool encryptsNames;
  };

  void anyLinks(Record& record, std::vector<Link>& links);
  void ownLinks(Record& record, std::vector<Link>& links);
  void ownerLinks(Record& record, std::vector<Link>& links);
  void resolve(Record& record, const Subject& subject, std::vector<Link>& links);
  bool consultDirectories(Record& record, const Subject& subject, std::vector<Link>& links);
  void judgeByParents(bool encryptsNames, std::vector<Link>& links);
  bool hideIfChanging(const Record& record);
  void askMount(Record& record, std::vector<Link>& links);
  bool seesParents() const { return needsPaths_ && system_.hasReached(Phase::kMapped); }

  Names& names_;
  const FileSystem& system_;
  OwnerIndex& owners_;
  const bool needsPaths_;
  Prefixes prefixes_;
  const Target* target_ = nullptr;
  const Link* given_ = nullptr;
  bool wantsName_ = false;
  bool isHidden_ = false;
  bool isFromMount_ = false;
  std::vector<std::string> mountPaths_;
};

}  // namespace inoq
