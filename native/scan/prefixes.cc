#include "scan/prefixes.h"

namespace inoq {
namespace {

constexpr size_t kCacheSize = 256;
constexpr size_t kLongestCached = 4096;
constexpr size_t kMostAnswersKept = 65536;

void appendDownwards(std::span<const std::string_view> names, std::string& path) {
  for (size_t level = names.size(); level-- > 0;) {
    if (!names[level].empty()) path.append(names[level]).push_back('/');
  }
}

}  // namespace

void appendFidPath(Buffer& out, lustre::Fid fid) {
  out.append(".lustre/fid/");
  fid.appendTo(out);
}

void Prefixes::use(FileSystem& system) {
  system_ = &system;
  last_ = nullptr;
  cache_.clear();
  asked_.clear();
}

Prefix& Prefixes::slotOf(lustre::Fid directory) {
  if (cache_.empty()) cache_.resize(kCacheSize);
  return cache_[lustre::FidHash()(directory) % kCacheSize];
}

const Prefix& Prefixes::keepIfShort(Prefix& slot) {
  if (slot.text.size() <= kLongestCached) return slot;
  oversized_ = std::exchange(slot, {});
  return oversized_;
}

const Prefix& Prefixes::lookUp(lustre::Fid directory) {
  Prefix& slot = slotOf(directory);
  if (slot.fid == directory && directory.isSet()) return slot;
  build(directory, slot);
  return keepIfShort(slot);
}

const Prefix* Prefixes::lookUpEarly(lustre::Fid directory) {
  Prefix& slot = slotOf(directory);
  if (slot.fid == directory && directory.isSet()) return &slot;
  if (!system_->earlyPaths.climb(directory, names_)) return nullptr;
  slot.fid = directory;
  slot.isInMap = true;
  slot.text.clear();
  appendDownwards(names_, slot.text);
  return &keepIfShort(slot);
}

// Starts the path at a directory that the devices cannot name.
void Prefixes::startAt(lustre::Fid anchor, Cause why, Prefix& prefix) {
  prefix.unknown = why;
  if (!system_->isLustre()) return;
  if (!system_->mount.path.empty()) {
    if (asked_.size() == kMostAnswersKept) asked_.clear();
    const auto [answer, isNew] = asked_.try_emplace(anchor);
    if (isNew) answer->second = system_->fidPaths->of(anchor);
    if (!answer->second.empty()) {
      prefix.text = answer->second[0] == "." ? "" : answer->second[0] + '/';
      prefix.isHidden |= prefix.text.starts_with(".lustre/");
      prefix.unknown = 0;
      return;
    }
  }
  Buffer text;
  appendFidPath(text, anchor);
  prefix.text = cat(text.view(), "/");
}

void Prefixes::build(lustre::Fid directory, Prefix& prefix) {
  const Directory* at = system_->directories.find(directory);
  prefix.fid = directory;
  prefix.text.clear();
  prefix.unknown = 0;
  prefix.isHidden = false;
  prefix.isInMap = at != nullptr;
  prefix.isGone = at == nullptr && system_->directories.isGone(directory);
  prefix.encryptsNames = at != nullptr && at->is(Directory::kEncryptsNames);

  names_.clear();
  lustre::Fid top = directory;
  Cause why = system_->isLustre() ? cause::kPath : cause::kDamage;
  for (; at != nullptr && !at->is(Directory::kRoot | Directory::kHidden); at = at->parent) {
    const bool isShard = at->is(Directory::kShard);
    const bool isEncrypted = !isShard && at->parent != nullptr && at->parent->is(Directory::kEncryptsNames);
    if (at->is(Directory::kInCycle)) why = cause::kDamage;
    if (isEncrypted) why = cause::kEncrypted;
    if (!at->parentFid.isSet() || at->is(Directory::kInCycle) || isEncrypted) break;
    if (!isShard) names_.push_back(at->name());
    top = at->parentFid;
  }
  if (top.isDotLustre() || (at != nullptr && at->is(Directory::kHidden))) {
    prefix.isHidden = true;
  } else if (top != lustre::kRootFid && (at == nullptr || !at->is(Directory::kRoot))) {
    startAt(top, why, prefix);
  }
  appendDownwards(names_, prefix.text);
}

}  // namespace inoq
