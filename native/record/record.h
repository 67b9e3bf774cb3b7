// One file as the plan sees it. Each attribute is decoded when it is first asked for, in place, and at most
// once. A record is reused from file to file, so that nothing is allocated for each. No accessor throws
// Damage.
#pragma once

#include <span>
#include <vector>

#include "base/function_ref.h"
#include "ext4/xattrs.h"
#include "lustre/attributes.h"
#include "lustre/layout.h"
#include "record/origin.h"
#include "record/path.h"
#include "record/source.h"

namespace inoq {

class Record {
 public:
  // The caller also sets up xattrs().
  void reset(const Origin& origin, Source& source, const ext4::Inode& inode) {
    origin_ = &origin;
    source_ = &source;
    inode_ = inode;
    loaded_ = 0;
    causes = 0;
    selected_ = kAllLinks;
    start_ = nullptr;
    shown_ = 0;
    showedFidPath = false;
  }

  // For a file of which only a few values were kept: these stand in for what the source and the xattrs would
  // say.
  void assumeNeitherEncryptedNorStriped() {
    loaded_ |= 1U << kKnownClear | 1U << kLmv;
    lmv_.known = false;
    lmv_.unknown = 0;
  }
  void assume(lustre::Fid fid) { needs(kLma), lma_ = Fact<lustre::Lma>::of({.fid = fid, .owner = {}}); }
  void assume(const Status& status) { needs(kStatus), status_ = Fact<Status>::of(status); }
  void assume(const Space& space) { needs(kSpace), space_ = space; }

  const Origin& origin() const { return *origin_; }
  Source& source() const { return *source_; }
  const ext4::Inode& inode() const { return inode_; }
  ext4::XattrSet& xattrs() { return xattrs_; }

  const Fact<Status>& status();
  const Fact<uint64_t>& size() { return noted(space().size); }
  const Fact<uint64_t>& blocks() { return noted(space().blocks); }
  Fact<Time> crtime();
  // The inode's flags, with the one for encryption that Lustre 2.14 keeps in the lma.
  Fact<uint64_t> flags();

  const Fact<lustre::Lma>& lma() { return needs(kLma) ? loadLma() : noted(lma_); }
  const Fact<lustre::LinkList>& linkXattr() {
    return needs(kLinkXattr) ? loadLinkXattr() : noted(linkXattr_);
  }
  const Fact<lustre::Lmv>& lmv();
  const Fact<lustre::Som>& som() { return needs(kSom) ? loadSom() : noted(som_); }
  const Fact<lustre::Hsm>& hsm();
  const Fact<lustre::Layout>& layout();  // never absent: it may be of kind kNone
  bool isEncrypted() {
    if ((loaded_ >> kKnownClear & 1) != 0) return false;
    return inode_.hasFlag(ext4::inode_flag::kEncrypted) ||
           (origin_->isMdt() && lma().known && (lma_->incompat & lustre::Lma::kEncrypted) != 0);
  }
  // It is encrypted under a policy that covers names.
  bool encryptsNames() { return isEncrypted() && policyCoversNames(); }
  Fact<lustre::Fid> selfFid() {
    return !origin_->isOst() && lma().known ? Fact<lustre::Fid>::of(lma_->fid) : unusualSelfFid();
  }
  // On an OST, the FID of the file that owns the object.
  Fact<lustre::Fid> fileFid() { return origin_->isOst() ? ownersFid() : selfFid(); }

  // Visits full names and values until `visit` returns false.
  Cause forEachXattr(FunctionRef<bool(std::string_view name, FunctionRef<std::string_view()> value)> visit);
  Fact<std::string_view> xattr(std::string_view name);

  // In a fixed order, one path for each link.
  std::span<const Link> links();
  std::span<const Path> paths();
  // From now on the file has only this link, as --each-link asks.
  void selectLink(size_t index) { selected_ = index; }
  void selectAllLinks() { selected_ = kAllLinks, start_ = nullptr; }
  // Selects a link that the starting point holds, and spells its path from there.
  void seeFrom(const StartingPoint& start, size_t link);
  const StartingPoint* start() const { return start_; }
  bool isStart() const {
    return start_ != nullptr && seen_.unknown == 0 && seen_.text.size() == seen_.startLength;
  }
  // One of `paths`, as it is without a starting point.
  const Path& fromRoot(const Path& path) const { return start_ == nullptr ? path : paths_[selected_]; }
  // Which of `links` and `paths` stands for the file where only one is shown.
  size_t shownLink() const { return selected_ == kAllLinks ? shown_ : 0; }
  void showLink(size_t index) { shown_ = index; }
  // What -print prints; empty if there is nothing to print.
  std::string_view shownPath();
  // Appends the path through the mount. Absent without a mount; unknown if the path does not lead through it.
  Fact<bool> appendAbsolute(const Path& shown, Buffer& out);

  const Fact<std::string>& symlinkTarget();
  Fact<bool> isEmpty();
  // Absent unless it is a directory.
  const Fact<uint64_t>& entryCount();
  // For one of `links`, one of the tests that Tests::enclosureTests lists.
  Fact<bool> isEnclosed(size_t link, size_t slot);
  Fact<bool> ownsBlock(uint64_t block);
  Fact<std::vector<uint32_t>> shardIndices();

  // Why values were unknown, of all that were asked for.
  Cause causes = 0;
  bool showedFidPath = false;

 private:
  enum Part : uint32_t {
    kStatus,
    kSpace,
    kLma,
    kLinkXattr,
    kLmv,
    kSom,
    kHsm,
    kLayout,
    kLinks,
    kPaths,
    kSymlink,
    kEntryCount,
    kKnownClear
  };
  static constexpr size_t kAllLinks = SIZE_MAX;

  // True the first time.
  bool needs(Part part) {
    const bool first = (loaded_ >> part & 1) == 0;
    loaded_ |= 1U << part;
    return first;
  }
  template <class T>
  const Fact<T>& noted(const Fact<T>& fact) {
    causes |= fact.unknown;
    return fact;
  }
  template <class Get>
  auto guarded(const Get& get) -> decltype(get());
  template <class T, class Decode>
  const Fact<T>& load(Fact<T>& slot, ext4::Trusted which, const Decode& decode);
  template <class T>
  std::span<const T> selection(const std::vector<T>& all);
  const Fact<lustre::Lma>& loadLma();
  const Fact<lustre::LinkList>& loadLinkXattr();
  const Fact<lustre::Som>& loadSom();
  void loadSpace();
  const Space& space() {
    if (needs(kSpace)) loadSpace();
    return space_;
  }
  bool policyCoversNames();
  Fact<lustre::Fid> unusualSelfFid();
  Fact<lustre::Fid> ownersFid();

  const Origin* origin_ = nullptr;
  Source* source_ = nullptr;
  ext4::Inode inode_;
  uint32_t loaded_ = 0;
  size_t selected_ = kAllLinks;
  const StartingPoint* start_ = nullptr;
  size_t shown_ = 0;
  ext4::XattrSet xattrs_;
  Fact<Status> status_;
  Space space_;
  Fact<lustre::Lma> lma_;
  Fact<lustre::LinkList> linkXattr_;
  Fact<lustre::Lmv> lmv_;
  Fact<lustre::Som> som_;
  Fact<lustre::Hsm> hsm_;
  Fact<lustre::Layout> layout_;
  Fact<std::string> symlink_;
  Fact<uint64_t> entryCount_;
  std::vector<Link> links_;
  std::vector<Path> paths_;
  std::vector<std::pair<size_t, size_t>> pathEnds_;  // in the two buffers
  Buffer pathText_;
  Buffer outlineText_;
  std::string scratch_;
  Path seen_;  // from `start_`
  Buffer seenText_;
};

}  // namespace inoq
