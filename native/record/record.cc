#include "record/record.h"

namespace inoq {

using ext4::Trusted;
using ext4::xattr_index::kTrusted;
using lustre::Fid;

namespace {

// Builds the result right in `slot`. A copy would read in wide pieces what has just been written in narrow
// ones, which stalls the processor for longer than the decoding takes.
template <class T, class Make>
void buildIn(T& slot, const Make& make) {
  static_assert(std::is_trivially_destructible_v<T>);
  ::new (&slot) T(make());
}

template <class T>
bool decodeInto(Bytes bytes, T& value) {
  buildIn(value, [bytes] { return T::decode(bytes); });
  return true;
}

}  // namespace

template <class Get>
auto Record::guarded(const Get& get) -> decltype(get()) {
  try {
    auto fact = get();
    causes |= fact.unknown;
    return fact;
  } catch (const Damage& damage) {
    return noted(decltype(get())::missing(source_->damaged(*this, damage)));
  }
}

template <class T, class Decode>
[[gnu::always_inline]] inline const Fact<T>& Record::load(Fact<T>& slot, Trusted which,
                                                          const Decode& decode) {
  slot.known = false;
  slot.unknown = 0;
  try {
    const std::string_view name = ext4::kTrustedNames[static_cast<size_t>(which)];
    // An object has such an xattr only where the mount has supplied its owner's.
    const bool isOwners =
        (which == Trusted::kLov || which == Trusted::kSom || which == Trusted::kHsm) && origin_->isOst();
    if (const auto value = isOwners ? xattrs_.findLoaded(kTrusted, name) : xattrs_.find(which)) {
      slot.known = decode(*value, slot.value);
      return slot;
    }
    if (isOwners) {
      const Fact<Bytes> owners = source_->ownersXattr(*this, name);
      slot.known = owners.known && decode(owners.value, slot.value);
      slot.unknown = owners.unknown;
    } else if (xattrs_.awaitsBlock()) {
      slot.unknown = cause::kPending;
    }
  } catch (const Damage& damage) {
    slot.unknown = source_->damaged(*this, damage);
  }
  return noted(slot);
}

const Fact<lustre::Lma>& Record::loadLma() { return load(lma_, Trusted::kLma, decodeInto<lustre::Lma>); }

const Fact<lustre::Hsm>& Record::hsm() {
  return needs(kHsm) ? load(hsm_, Trusted::kHsm, decodeInto<lustre::Hsm>) : noted(hsm_);
}

const Fact<lustre::LinkList>& Record::loadLinkXattr() {
  return load(linkXattr_, Trusted::kLink, decodeInto<lustre::LinkList>);
}

bool Record::policyCoversNames() {
  const Fact<bool> encrypts = guarded([this] { return Fact<bool>::of(ext4::encryptsNames(xattrs_)); });
  return !encrypts.known || encrypts.value;
}

const Fact<lustre::Lmv>& Record::lmv() {
  static constexpr Fact<lustre::Lmv> kAbsent;
  if (!inode_.isDirectory()) return kAbsent;
  return needs(kLmv) ? load(lmv_, Trusted::kLmv, decodeInto<lustre::Lmv>) : noted(lmv_);
}

const Fact<lustre::Som>& Record::loadSom() {
  return load(som_, Trusted::kSom, [](Bytes bytes, lustre::Som& value) {
    return !lustre::Som::isOldFormat(bytes) && decodeInto(bytes, value);
  });
}

const Fact<lustre::Layout>& Record::layout() {
  if (!needs(kLayout)) return noted(layout_);
  load(layout_, Trusted::kLov, [this](Bytes bytes, lustre::Layout& value) {
    value.decode(bytes, !inode_.isRegular());
    return true;
  });
  if (!layout_.known) {
    layout_.value.clear();
    layout_.known = layout_.unknown == 0;
  }
  return layout_;
}

const Fact<Status>& Record::status() {
  if (needs(kStatus)) {
    try {
      buildIn(status_, [this] { return source_->status(*this); });
    } catch (const Damage& damage) {
      status_ = Fact<Status>::missing(source_->damaged(*this, damage));
    }
  }
  return noted(status_);
}

void Record::loadSpace() {
  try {
    buildIn(space_, [this] { return source_->space(*this); });
  } catch (const Damage& damage) {
    space_.size = space_.blocks = Fact<uint64_t>::missing(source_->damaged(*this, damage));
  }
}

Fact<Time> Record::crtime() {
  const std::optional<Time> time = inode_.crtime();
  if (!time) return noted(Fact<Time>::missing(cause::kCrtime));
  return Fact<Time>::of({time->seconds, origin_->isLustre() ? 0 : time->nanos});
}

Fact<uint64_t> Record::flags() {
  if (!origin_->isLustre()) return Fact<uint64_t>::of(inode_.flags());
  const auto& identity = lma();
  const bool encrypted = identity.known && (identity->incompat & lustre::Lma::kEncrypted) != 0;
  return Fact<uint64_t>::unless(identity.unknown,
                                inode_.flags() | (encrypted ? ext4::inode_flag::kEncrypted : 0));
}

Fact<Fid> Record::unusualSelfFid() {
  const auto& identity = lma();
  if (identity.unknown != 0) return Fact<Fid>::missing(identity.unknown);
  if (!origin_->isOst()) return Fact<Fid>::of({inode_.number(), inode_.generation()});
  const uint32_t index = origin_->identity.index;
  if (identity.known) return Fact<Fid>::of(lustre::withOstIndex(identity->fid, index));
  return guarded([&] {
    // Before Lustre 2.4 an object had no lma, and kept its own number after its owner's FID.
    const auto parent = xattrs_.find(kTrusted, "fid");
    const bool hasOwnId = parent && parent->size() == 32;
    return Fact<Fid>::of(hasOwnId ? lustre::objectFid(parent->from(16), index)
                                  : Fid{inode_.number(), inode_.generation()});
  });
}

Fact<Fid> Record::ownersFid() {
  const auto& identity = lma();
  if (identity.unknown != 0) return Fact<Fid>::missing(identity.unknown);
  if (identity.known && identity->owner.isSet()) return Fact<Fid>::of(identity->owner);
  return guarded([this] {
    const auto parent = xattrs_.find(kTrusted, "fid");
    const Fid owner = parent ? lustre::decodeOwner(*parent) : Fid();
    return owner.isSet() ? Fact<Fid>::of(owner) : Fact<Fid>::absent();
  });
}

Cause Record::forEachXattr(FunctionRef<bool(std::string_view, FunctionRef<std::string_view()>)> visit) {
  return guarded([&] {
           for (ext4::Xattr& xattr : xattrs_.all()) {
             const auto prefix = xattr.prefix();
             if (!prefix) continue;
             scratch_.assign(*prefix).append(xattr.suffix);
             if (!visit(scratch_, [&] { return xattrs_.value(xattr).text(); })) break;
           }
           return Fact<bool>::absent();
         })
      .unknown;
}

Fact<std::string_view> Record::xattr(std::string_view name) {
  Fact<std::string_view> found;
  found.unknown = forEachXattr([&](std::string_view candidate, FunctionRef<std::string_view()> value) {
    if (candidate == name) found = Fact<std::string_view>::of(value());
    return !found.known;
  });
  return found;
}

template <class T>
std::span<const T> Record::selection(const std::vector<T>& all) {
  const std::span<const T> selected =
      selected_ == kAllLinks ? std::span(all) : std::span(all).subspan(selected_, 1);
  for (const T& item : selected) causes |= item.unknown;
  return selected;
}

std::span<const Link> Record::links() {
  if (needs(kLinks)) {
    links_.clear();
    try {
      source_->links(*this, links_);
    } catch (const Damage& damage) {
      links_.assign(1, {{}, {}, source_->damaged(*this, damage)});
    }
  }
  return selection(links_);
}

std::span<const Path> Record::paths() {
  if (needs(kPaths)) {
    links();
    pathText_.clear();
    outlineText_.clear();
    pathEnds_.resize(links_.size());
    paths_.resize(links_.size());
    for (size_t i = 0; i < links_.size(); ++i) {
      paths_[i].unknown = source_->path(*this, i, links_[i], pathText_, outlineText_);
      pathEnds_[i] = {pathText_.size(), outlineText_.size()};
    }
    std::pair<size_t, size_t> start;
    for (size_t i = 0; i < paths_.size(); start = pathEnds_[i++]) {
      paths_[i].text = {pathText_.view().data() + start.first, pathEnds_[i].first - start.first};
      paths_[i].outline = {outlineText_.view().data() + start.second, pathEnds_[i].second - start.second};
    }
  }
  const std::span<const Path> selected = selection(paths_);
  return start_ == nullptr ? selected : std::span(&seen_, 1);
}

std::string_view Record::shownPath() {
  const std::span<const Path> all = paths();
  if (all.empty()) return scratch_ = cat("<", inode_.number(), ">");  // as debugfs names an inode
  for (size_t step = 0; step < all.size(); ++step) {
    const Path& path = all[step == 0 ? shownLink() : step - (step <= shownLink() ? 1 : 0)];
    if (path.text.empty()) continue;
    showedFidPath |= path.unknown != 0;
    return path.text;
  }
  return {};
}

Fact<bool> Record::appendAbsolute(const Path& shown, Buffer& out) {
  const Path& path = fromRoot(shown);
  const Mount& mount = *origin_->mount;
  if (mount.path.empty()) return Fact<bool>::absent();
  const auto below = path.text.empty() ? std::nullopt : mount.below(path.text);
  if (!below) return noted(Fact<bool>::missing(path.unknown != 0 ? path.unknown : cause::kMount));
  out.append(mount.path);
  if (*below != ".") {
    if (mount.path.back() != '/') out.append('/');
    out.append(*below);
  }
  return Fact<bool>::of(true);
}

const Fact<std::string>& Record::symlinkTarget() {
  if (needs(kSymlink)) {
    symlink_ =
        inode_.isSymlink() ? guarded([this] { return source_->symlinkTarget(*this); }) : Fact<std::string>();
  }
  return noted(symlink_);
}

Fact<bool> Record::isEmpty() {
  if (inode_.isDirectory()) return guarded([this] { return source_->isEmptyDirectory(*this); });
  if (!inode_.isRegular()) return Fact<bool>::of(false);
  return Fact<bool>::unless(size().unknown, size().value == 0);
}

const Fact<uint64_t>& Record::entryCount() {
  if (needs(kEntryCount))
    entryCount_ =
        inode_.isDirectory() ? guarded([this] { return source_->entryCount(*this); }) : Fact<uint64_t>();
  return noted(entryCount_);
}

Fact<bool> Record::isEnclosed(size_t link, size_t slot) {
  const size_t index = selected_ == kAllLinks ? link : selected_;
  return guarded([&] { return source_->isEnclosed(*this, index, links_[index], slot); });
}

Fact<bool> Record::ownsBlock(uint64_t block) {
  return guarded([&] { return source_->ownsBlock(*this, block); });
}

Fact<std::vector<uint32_t>> Record::shardIndices() {
  return guarded([this] { return source_->shardIndices(*this); });
}

}  // namespace inoq
