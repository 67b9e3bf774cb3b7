#include "names/namer.h"

#include <algorithm>

#include "target/visibility.h"

namespace inoq {
namespace {

const Fact<lustre::LinkList> kNoXattr;

void setUnknown(std::vector<Link>& links, Cause why) { links.assign(1, {{}, {}, why}); }

bool isSameLink(const Link& a, const Link& b) { return a.parent == b.parent && a.name == b.name; }

// Adds what the directories say to what the xattr says. Where that makes too many, entries that no directory
// confirms are stale. Any others may be in directories on another MDT.
template <class Name>
void mergeFound(std::span<const Name> found, size_t expected, std::vector<Link>& links) {
  size_t recorded = links.size();
  for (const Name& name : found) {
    const auto isRecorded = [&](const Link& link) { return isSameLink(link, name.link); };
    if (std::none_of(links.begin(), links.begin() + static_cast<ptrdiff_t>(recorded), isRecorded))
      links.push_back(name.link);
  }
  for (size_t i = 0; i < recorded && links.size() > expected && !found.empty();) {
    if (std::ranges::any_of(found, [&](const Name& name) { return isSameLink(links[i], name.link); })) {
      ++i;
    } else {
      links.erase(links.begin() + static_cast<ptrdiff_t>(i));
      --recorded;
    }
  }
}

}  // namespace

// Returns false if the answer has to wait, or there is no file to name.
bool Namer::consultDirectories(Record& record, const Subject& subject, std::vector<Link>& links) {
  const Target& home = *subject.home;
  const SoughtNames& sought = names_.soughtOn(home);
  if (!sought.hasAll(subject.inode)) {
    const bool isOwn = &home == target_;
    if (isOwn && standingOf(home, record) != Standing::kListed) return links.clear(), false;
    const lustre::Fid fid = system_.isLustre() ? record.fileFid().value : lustre::Fid();
    // Its one entry is in a directory of this very device, unless its parent is on another MDT.
    wantsName_ = isOwn && links.empty() && subject.linkCount == 1 && !names_.mayHaveNameElsewhere(fid);
    if (!wantsName_) names_.seekAll({&home, subject.inode}, fid);
    return setUnknown(links, cause::kPending), false;
  }
  mergeFound(sought.of(subject.inode), subject.linkCount, links);
  return true;
}

inline void Namer::resolve(Record& record, const Subject& subject, std::vector<Link>& links) {
  const auto& xattr = subject.xattr;
  if (xattr.unknown != 0) return setUnknown(links, xattr.unknown);
  bool isStale = false;
  if (xattr.known) {
    xattr->forEach([&](lustre::Fid parent, std::string_view name) {
      Link& link = links.emplace_back();
      link.parent = parent;
      link.name = name;
      isStale |= seesParents() && prefixes_.of(parent).isGone;
    });
  }
  if (links.size() == subject.linkCount && !isStale) [[likely]] {
    return;
  }
  if (subject.home == nullptr) {
    mergeFound(names_.remote().received.of(record.fileFid().value), subject.linkCount, links);
  } else if (!consultDirectories(record, subject, links)) {
    return;
  }
  if (links.size() >= subject.linkCount) return;

  if (system_.isLustre()) {
    if (links.empty() || !xattr.known || xattr->overflowed()) links.push_back({{}, {}, cause::kPath});
  } else if (target_->volume().mayBeLive() && !target_->volume().hasChanged(subject.inode) &&
             names_.soughtOn(*target_).seekAgain(subject.inode)) {
    setUnknown(links, cause::kPending);
  } else if (links.empty() || names_.soughtOn(*target_).mayBeLost() || target_->volume().mayBeLive()) {
    links.push_back({{}, {}, cause::kDamage});
  }
}

void Namer::ownLinks(Record& record, std::vector<Link>& links) {
  const ext4::Inode& inode = record.inode();
  if (inode.number() == target_->rootInode()) return links.push_back({{}, "."});
  const bool isMdt = record.origin().isMdt();
  const bool encryptsNames = isMdt && record.encryptsNames();
  if (given_ != nullptr) {
    links.push_back(*given_);
  } else {
    const uint32_t linkCount = inode.isDirectory() ? 1 : inode.linkCount();
    resolve(record,
            {target_, inode.number(), linkCount, isMdt ? record.linkXattr() : kNoXattr, encryptsNames},
            links);
  }
  judgeByParents(encryptsNames, links);
}

void Namer::ownerLinks(Record& record, std::vector<Link>& links) {
  if (standingOf(*target_, record) != Standing::kListed) return;
  const lustre::Fid fid = record.fileFid().value;
  if (!system_.hasReached(Phase::kSurveyed)) {
    owners_.want(fid);
    return setUnknown(links, cause::kPending);
  }
  const Owner* const owner = owners_.find(fid);
  if (owner == nullptr) return setUnknown(links, cause::kPath);
  const auto xattr = owner->linkXattr.empty()
                         ? kNoXattr
                         : Fact<lustre::LinkList>::of(lustre::LinkList(Bytes(owner->linkXattr)));
  const Subject subject{owner->inode != 0 ? system_.targets()[owner->target].get() : nullptr, owner->inode,
                        owner->links, xattr, owner->encryptsNames};
  resolve(record, subject, links);
  judgeByParents(subject.encryptsNames, links);
}

// Drops the names below .lustre, and marks those that are ciphertext.
inline void Namer::judgeByParents(bool encryptsNames, std::vector<Link>& links) {
  if (encryptsNames && !system_.hasReached(Phase::kMapped)) {
    // The top of an encrypted tree has a clear name, and only its parent can tell.
    names_.askForMap();
    return setUnknown(links, cause::kPending);
  }
  if (!encryptsNames && !seesParents()) return;
  size_t kept = 0;
  for (Link& link : links) {
    if (link.unknown == 0) {
      const Prefix& parent = prefixes_.of(link.parent);
      if (parent.isHidden) continue;
      const bool isAtRoot = link.parent == lustre::kRootFid;
      if (parent.isInMap || isAtRoot ? parent.encryptsNames : encryptsNames) {
        link.unknown = cause::kEncrypted;
      } else if (!isPossibleName(link.name)) {
        throw Damage("it has a name that no file can have");
      }
    }
    if (&links[kept] != &link) links[kept] = link;
    ++kept;
  }
  isHidden_ = kept == 0 && !links.empty();
  links.resize(kept);
}

void Namer::askMount(Record& record, std::vector<Link>& links) {
  const auto fid = record.fileFid();
  if (!fid.known) return;
  mountPaths_ = names_.fidPaths().of(fid.value);
  if (mountPaths_.empty()) return;
  std::erase_if(mountPaths_, [](const std::string& path) { return path.starts_with(".lustre/"); });
  isFromMount_ = true;
  isHidden_ = mountPaths_.empty();
  links.clear();
  for (const std::string_view path : mountPaths_) links.push_back({{}, path.substr(path.rfind('/') + 1)});
}

// A file that is made, renamed or removed during a scan of plain ext may lack a name. That is no damage.
bool Namer::hideIfChanging(const Record& record) {
  if (!system_.isLustre() && target_->volume().isChanging(record.inode().number())) isHidden_ = true;
  return isHidden_;
}

// Nearly every file on an MDT has one clear name, which its link xattr holds.
void Namer::links(Record& record, std::vector<Link>& links) {
  const ext4::Inode& inode = record.inode();
  if (record.origin().isMdt() && given_ == nullptr && !seesParents() && inode.linkCount() == 1 &&
      inode.number() != target_->rootInode() && !record.isEncrypted()) {
    if (const auto& xattr = record.linkXattr(); xattr.known && xattr->count() == 1) [[likely]] {
      Link& link = links.emplace_back();
      link.parent = xattr->firstParent();
      link.name = xattr->firstName();
      return;
    }
  }
  anyLinks(record, links);
}

[[gnu::noinline]] void Namer::anyLinks(Record& record, std::vector<Link>& links) {
  record.origin().isOst() ? ownerLinks(record, links) : ownLinks(record, links);
  if (!links.empty() && links.back().unknown == cause::kDamage && hideIfChanging(record)) [[unlikely]]
    return;
  if (links.empty() || links[0].unknown == 0 || (links[0].unknown & cause::kNotFinal) != 0) return;
  if (system_.isLustre()) {
    if (!system_.mount().path.empty()) askMount(record, links);
  } else if (links[0].unknown == cause::kDamage && !names_.soughtOn(*target_).mayBeLost()) {
    target_->volume().reportDamage(record.inode().number(),
                                   Damage("it is in use, but no directory names it"));
  }
}

Cause Namer::path(Record& record, size_t index, const Link& link, Buffer& out, Buffer& outline) {
  if (isFromMount_) return out.append(mountPaths_[index]), 0;
  if (link.unknown != 0) [[unlikely]] {
    if (system_.isLustre() && record.fileFid().known) appendFidPath(out, record.fileFid().value);
    if (link.unknown == cause::kEncrypted && system_.hasReached(Phase::kMapped)) {
      const Prefix& prefix = prefixes_.of(link.parent);
      outline.append(prefix.unknown == 0 ? prefix.text.view() : prefix.outline);
      if (prefix.unknown == 0 || !prefix.outline.empty()) outline.append(Path::kUnknownName);
    }
    return link.unknown;
  }
  if (record.inode().number() == target_->rootInode()) return out.append('.'), 0;
  if (!system_.hasReached(Phase::kMapped)) {
    const bool mayTell = needsPaths_ && system_.isLustre() && isPossibleName(link.name);
    const Prefix* const prefix = mayTell ? prefixes_.early(link.parent) : nullptr;
    if (prefix == nullptr) return cause::kPending;
    out.append(prefix->text.view());
    return out.append(link.name), 0;
  }
  const Prefix& prefix = prefixes_.of(link.parent);
  if (prefix.unknown != 0 && prefix.unknown != cause::kEncrypted) [[unlikely]]
    hideIfChanging(record);
  if (prefix.unknown == 0 || system_.isLustre()) {
    out.append(prefix.text.view());
    out.append(link.name);
  }
  if (prefix.unknown != 0 && !prefix.outline.empty()) {
    outline.append(prefix.outline);
    outline.append(link.name);
  }
  return prefix.unknown;
}

}  // namespace inoq
