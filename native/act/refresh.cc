#include "act/refresh.h"

#include <linux/fs.h>

#include <algorithm>
#include <cstring>

namespace inoq {
namespace {

constexpr std::string_view kTrustedPrefix = "trusted.";

std::string nameOf(const ext4::Xattr& xattr) { return cat(xattr.prefix().value_or("?"), xattr.suffix); }

// A client hides these, or shows them in another form than the disk has.
bool isLustresOwn(std::string_view name) {
  constexpr std::array<std::string_view, 9> kSuffixes{"lma", "fid", "link", "lov",    "lmv",
                                                      "dmv", "som", "hsm",  "version"};
  return name.starts_with("lustre.") ||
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

Reading Reading::of(const Program& program, uint32_t start, uint32_t end) {
  Reading reading;
  for (uint32_t index = start; index < end; ++index) {
    const Instruction& instruction = program[index];
    if (instruction.isAction) continue;
    reading.attrs |= instruction.reads;
    reading.flags |= instruction.operation.field == Field::kFlags;
    reading.project |= instruction.operation.field == Field::kProjid;
  }
  return reading;
}

Refresh::Refresh(Snapshot::Facts& facts, const LiveFile& file, const struct stat& status,
                 const Reading& reading)
    : facts_(facts), file_(file) {
  replaceKnown(facts.status,
               {status.st_nlink, timeOf(status.st_atim), timeOf(status.st_mtim), timeOf(status.st_ctim)});
  replaceKnown(facts.space.size, static_cast<uint64_t>(status.st_size));
  replaceKnown(facts.space.blocks, static_cast<uint64_t>(status.st_blocks));
  if (reading.any(attr::kEntries) && S_ISDIR(status.st_mode)) {
    replaceKnown(facts.isEmptyDirectory, file.countEntries(1) == 0);
  }
  refreshInode(status, reading);
  if (reading.any(attr::kXattrs)) refreshOtherXattrs();
  if (facts.origin.isLustre()) refreshLustreXattrs(reading);
}

// The offsets are those of ext4::Inode.
void Refresh::refreshInode(const struct stat& status, const Reading& reading) {
  const ext4::Inode inode(facts_.number, Bytes(facts_.inode.data(), facts_.inode.size()));
  const auto put = [this](size_t offset, auto value) {
    std::memcpy(&facts_.inode[offset], &value, sizeof value);
  };
  const auto putHalves = [&](size_t low, size_t high, uint32_t value) {
    put(low, static_cast<uint16_t>(value));
    put(high, static_cast<uint16_t>(value >> 16));
  };
  put(0, static_cast<uint16_t>(status.st_mode));
  putHalves(2, 120, status.st_uid);
  putHalves(24, 122, status.st_gid);
  if (const auto flags = reading.flags ? file_.flags() : std::nullopt) {
    constexpr uint32_t kChangeable = FS_COMPR_FL | FS_IMMUTABLE_FL | FS_APPEND_FL | FS_NODUMP_FL;
    put(32, (inode.flags() & ~kChangeable) | (*flags & kChangeable));
  }
  const auto project = reading.project ? file_.project() : std::nullopt;
  if (project && *project != inode.project()) {
    put(ext4::Inode::kBaseSize, static_cast<uint16_t>(facts_.inode.size() - ext4::Inode::kBaseSize));
    put(156, *project);
  }
}

void Refresh::refreshLustreXattrs(const Reading& reading) {
  if (!S_ISREG(file_.status().st_mode)) return;
  if (reading.any(attr::kLov | attr::kXattrs) || facts_.origin.isOst()) {
    // Not for a directory, where a client gives the inherited default. A file never loses its layout.
    if (auto layout = file_.xattr("lustre.lov")) setXattr("trusted.lov", std::move(layout));
  }
  for (const auto& [bit, name] :
       {std::pair(attr::kSom, "trusted.som"), std::pair(attr::kHsm, "trusted.hsm")}) {
    if (auto value = reading.any(bit | attr::kXattrs) ? file_.xattr(name) : std::nullopt) {
      setXattr(name, std::move(value));
    }
  }
}

void Refresh::refreshOtherXattrs() {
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

void Refresh::setXattr(std::string_view name, std::optional<std::string> value) {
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
