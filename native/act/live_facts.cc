#include "act/live_facts.h"

#include <linux/fs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstring>

#include "base/errors.h"

namespace inoq {
namespace {

constexpr std::string_view kTrustedPrefix = "trusted.";

std::string nameOf(const ext4::Xattr& xattr) { return cat(xattr.prefix().value_or("?"), xattr.suffix); }

// A client hides these, or shows them in another form than the disk has.
bool isLustresOwn(std::string_view name) {
  constexpr std::array<std::string_view, 9> kSuffixes{"lma", "fid", "link", "lov",    "lmv",
                                                      "dmv", "som", "hsm",  "version"};
  // Lustre 2.14 keeps the encryption context in security.c.
  return name.starts_with("lustre.") || name == "security.c" ||
         (name.starts_with(kTrustedPrefix) &&
          std::ranges::find(kSuffixes, name.substr(kTrustedPrefix.size())) != kSuffixes.end());
}

// Whether a mount would list it for this user, if the file still had it.
bool wouldBeListed(const ext4::Xattr& xattr) {
  using namespace ext4::xattr_index;
  constexpr uint8_t kUser = 1, kDefaultAcl = 3;
  return (xattr.index >= kUser && xattr.index <= kDefaultAcl) || xattr.index == kSecurity ||
         (xattr.index == kTrusted && ::geteuid() == 0);
}

template <class T>
void replaceKnown(Fact<T>& fact, const T& value) {
  if (fact.unknown == 0) fact = Fact<T>::of(value);
}

}  // namespace

unsigned LiveFacts::statusFields(const Snapshot::Facts& facts, const TestedValues& tested) {
  const bool readsTimes = tested.any(attr::kTimes) && facts.status.unknown == 0;
  const bool readsSpace =
      tested.any(attr::kSize) && (facts.space.size.unknown == 0 || facts.space.blocks.unknown == 0);
  // All three times, since a client brings them up to date only if it is asked for the mtime.
  return (readsTimes ? STATX_ATIME | STATX_MTIME | STATX_CTIME : 0) |
         (readsSpace ? STATX_SIZE | STATX_BLOCKS : 0);
}

LiveFacts::LiveFacts(Snapshot::Facts& facts, const LiveFile& file, const struct statx& status,
                     const TestedValues& tested)
    : facts_(facts), file_(file) {
  replaceKnown(facts.status, {status.stx_nlink, timeOf(status.stx_atime), timeOf(status.stx_mtime),
                              timeOf(status.stx_ctime)});
  replaceKnown(facts.space.size, static_cast<uint64_t>(status.stx_size));
  replaceKnown(facts.space.blocks, static_cast<uint64_t>(status.stx_blocks));
  if (tested.any(attr::kEntries) && S_ISDIR(status.stx_mode)) {
    replaceKnown(facts.isEmptyDirectory, file.countEntries(1) == 0);
  }
  if (tested.any(attr::kEntryCount) && S_ISDIR(status.stx_mode))
    replaceKnown(facts.entryCount, file.countEntries(UINT64_MAX));
  refreshInode(status, tested);
  if (tested.any(attr::kXattrs)) refreshOtherXattrs(tested);
  if (facts.origin.isLustre()) refreshLustreXattrs(tested);
}

// The offsets are those of ext4::Inode.
void LiveFacts::refreshInode(const struct statx& status, const TestedValues& tested) {
  const ext4::Inode inode(facts_.number, Bytes(facts_.inode.data(), facts_.inode.size()));
  const auto put = [this](size_t offset, auto value) {
    std::memcpy(&facts_.inode[offset], &value, sizeof value);
  };
  const auto putHalves = [&](size_t low, size_t high, uint32_t value) {
    put(low, static_cast<uint16_t>(value));
    put(high, static_cast<uint16_t>(value >> 16));
  };
  put(0, static_cast<uint16_t>(status.stx_mode));
  putHalves(2, 120, status.stx_uid);
  putHalves(24, 122, status.stx_gid);
  constexpr uint32_t kChangeable =
      FS_COMPR_FL | FS_IMMUTABLE_FL | FS_APPEND_FL | FS_NODUMP_FL | ext4::inode_flag::kEncrypted;
  const uint32_t wanted = tested.inodeFlags & kChangeable;
  if (const auto flags = wanted != 0 ? file_.flags(wanted) : std::nullopt) {
    // Encryption is never taken off a file, though a client without support for it does not show it.
    put(32, (inode.flags() & (~wanted | ext4::inode_flag::kEncrypted)) | (*flags & wanted));
  }
  const auto project = tested.project ? file_.project() : std::nullopt;
  if (project && *project != inode.project()) {
    put(ext4::Inode::kBaseSize, static_cast<uint16_t>(facts_.inode.size() - ext4::Inode::kBaseSize));
    put(156, *project);
  }
}

void LiveFacts::refreshLustreXattrs(const TestedValues& tested) {
  if (!S_ISREG(file_.status().stx_mode)) return;
  if (tested.any(attr::kLov | attr::kXattrs) || facts_.origin.isOst()) {
    // Not for a directory, where a client gives the inherited default. A file never loses its layout.
    std::optional<std::string> layout = file_.xattr("lustre.lov");
    // Only that tells whether the file still uses the object.
    if (!layout && facts_.origin.isOst()) throw HiddenValue("the mount does not show its layout");
    if (layout) setXattr("trusted.lov", std::move(layout));
  }
  if (tested.any(attr::kHsm) && ::geteuid() != 0) throw HiddenValue("only root can read its HSM state");
  for (const auto& [bit, name] :
       {std::pair(attr::kSom, "trusted.som"), std::pair(attr::kHsm, "trusted.hsm")}) {
    if (auto value = tested.any(bit | attr::kXattrs) ? file_.xattr(name) : std::nullopt) {
      setXattr(name, std::move(value));
    }
  }
}

// Such a mount lists none of the family, whether or not the file has them.
void LiveFacts::requireShown(const XattrFamily& family) const {
  if (family.mountOption == nullptr) {
    if (::geteuid() != 0) throw HiddenValue(cat("only root can read ", family.prefix, "* attributes"));
  } else if (!S_ISLNK(file_.status().stx_mode) && file_.hidesXattr(family.example)) {
    throw HiddenValue(cat("the mount hides ", family.prefix, "* attributes; mount it with the option ",
                          family.mountOption));
  }
}

void LiveFacts::refreshOtherXattrs(const TestedValues& tested) {
  for (size_t i = 0; i < kHideableXattrs.size(); ++i) {
    if (tested.xattrFamilies[i]) requireShown(kHideableXattrs[i]);
  }
  const auto names = file_.xattrNames();
  if (!names) return;
  const auto isExempt = [this](std::string_view name) {
    return facts_.origin.isLustre() && isLustresOwn(name);
  };
  std::erase_if(facts_.xattrs, [&](const ext4::Xattr& xattr) {
    const std::string name = nameOf(xattr);
    return wouldBeListed(xattr) && !isExempt(name) && std::ranges::find(*names, name) == names->end();
  });
  for (const std::string& name : *names) {
    if (!isExempt(name)) setXattr(name, file_.xattr(name));
  }
}

void LiveFacts::setXattr(std::string_view name, std::optional<std::string> value) {
  std::erase_if(facts_.xattrs, [&](const ext4::Xattr& xattr) { return nameOf(xattr) == name; });
  if (!value) return;
  // Index 0 has no prefix.
  ext4::Xattr& xattr = facts_.xattrs.emplace_back();
  if (name.starts_with(kTrustedPrefix)) {
    xattr.index = ext4::xattr_index::kTrusted;
    name.remove_prefix(kTrustedPrefix.size());
  }
  xattr.suffix = texts_.emplace_front(name);
  xattr.stored = Bytes(texts_.emplace_front(std::move(*value)));
}

}  // namespace inoq
