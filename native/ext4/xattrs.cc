#include "ext4/xattrs.h"

#include "ext4/crc.h"
#include "ext4/extents.h"

namespace inoq::ext4 {
namespace {

constexpr uint32_t kXattrMagic = 0xea020000;
constexpr size_t kEntrySize = 16;
constexpr size_t kBlockHeaderSize = 32;
// Linux allows 64 KiB a value; Lustre's own limit was 1 MiB for a time.
constexpr size_t kLargestValue = size_t{1} << 20;
constexpr size_t kLargestTotal = size_t{64} << 20;

bool hasValidChecksum(const Superblock& super, uint64_t number, Bytes block) {
  constexpr size_t kChecksumAt = 16;
  const uint32_t head =
      crc32c(crc32c(super.checksumSeed, Bytes(&number, sizeof number)), block.slice(0, kChecksumAt));
  return crc32c(crc32c(head, 0U), block.from(kChecksumAt + 4)) == block.u32(kChecksumAt);
}

template <class Read>
void locatingDamage(const char* place, uint64_t number, const Read& read) {
  try {
    read();
  } catch (const Damage& damage) {
    throw Damage(cat(place, number, ": ", damage.what()));
  }
}

}  // namespace

std::optional<std::string_view> Xattr::prefix() const {
  switch (index) {
    case 0: return "";
    case 1: return "user.";
    case 2: return "system.posix_acl_access";
    case 3: return "system.posix_acl_default";
    case xattr_index::kTrusted: return "trusted.";
    case 5: return "lustre.";
    case xattr_index::kSecurity: return "security.";
    case xattr_index::kSystem:
      return suffix == "data" ? std::nullopt : std::optional<std::string_view>("system.");
    case 8: return "system.richacl";
    case 10: return "gnu.";
    default: return std::nullopt;
  }
}

void XattrSet::assign(std::span<const Xattr> xattrs, bool complete) {
  volume_ = nullptr;
  defersBlock_ = awaitsBlock_ = false;
  glance_ = Glance::kUseless;
  entries_.assign(xattrs.begin(), xattrs.end());
  count_ = xattrs.size();
  loaded_ = complete ? Loaded::kAll : Loaded::kBody;
}

void XattrSet::parse(Bytes region, size_t firstEntry) {
  size_t count = count_;
  for (size_t at = firstEntry; region.holds(at, 4) && region.u32(at) != 0; ++count) {
    if (count == entries_.size()) entries_.resize(count + 16);
    Xattr& xattr = entries_[count];
    const Bytes header = region.slice(at, kEntrySize);
    xattr.suffix = region.slice(at + kEntrySize, header.u8(0)).text();
    xattr.index = header.u8(1);
    xattr.valueInode = header.u32(4);
    xattr.valueSize = header.u32(8);
    const bool isHere = xattr.valueInode == 0 && xattr.valueSize != 0;
    xattr.stored = isHere ? region.slice(header.u16(2), xattr.valueSize) : Bytes();
    at += (kEntrySize + xattr.suffix.size() + 3) & ~size_t{3};
  }
  count_ = count;
}

// Finds the common xattrs without listing the others. Anything unusual is left to `parse`.
void XattrSet::glanceAtBody() {
  constexpr auto wordOf = [](std::string_view name) {
    uint32_t word = 0;
    for (size_t at = 0; at < name.size(); ++at) word |= static_cast<uint32_t>(name[at]) << (8 * at);
    return word;
  };
  // A perfect hash of the names.
  constexpr auto slotOf = [](uint32_t word) { return word * 0x9e3779b1 >> 27; };
  // The name's four bytes, its index and its length, as an entry has them.
  constexpr auto keyOf = [](uint32_t word, uint16_t lengthAndIndex) {
    return uint64_t{word} << 32 | lengthAndIndex;
  };
  struct Known {
    uint64_t key = UINT64_MAX;
    size_t place = 0;
  };
  static constexpr auto kKnown = [&] {
    std::array<Known, 32> known{};
    for (size_t place = 0; place < kTrustedNames.size(); ++place) {
      const std::string_view name = kTrustedNames[place];
      if (known[slotOf(wordOf(name))].key != UINT64_MAX) throw Damage("two names share a slot");
      known[slotOf(wordOf(name))] = {
          keyOf(wordOf(name), static_cast<uint16_t>(name.size() | xattr_index::kTrusted << 8)), place};
    }
    return known;
  }();

  glance_ = Glance::kUseless;
  if (loaded_ != Loaded::kNothing) return;
  ++walks_;
  places_ = {};
  constexpr size_t kUsualEntry = kEntrySize + 4;
  const Bytes raw = inode_.raw();
  const size_t first = Inode::kBaseSize + inode_.extraSize() + 4;
  if (inode_.extraSize() == 0 || first + kUsualEntry > raw.size() || raw.size() > UINT16_MAX ||
      Bytes(raw.data() + first - 4, 4).u32(0) != kXattrMagic)
    return;
  const uint8_t* const last = raw.data() + raw.size() - kUsualEntry;
  for (const uint8_t* at = raw.data() + first; at <= last;) {
    const Bytes entry(at, kUsualEntry);
    if (entry.u32(0) == 0) {
      glance_ = inode_.xattrBlock(volume_->super()) == 0 ? Glance::kSawAll : Glance::kSawBody;
      return;
    }
    const size_t offset = first + entry.u16(2);
    const size_t size = entry.u32(8);
    if (entry.u32(4) != 0 || offset + size > raw.size()) return;
    const uint32_t word = entry.u32(kEntrySize);
    // A branch, so that the processor need not wait for this entry to read the next.
    if (const Known& known = kKnown[slotOf(word)]; known.key == keyOf(word, entry.u16(0))) [[likely]] {
      if (std::exchange(places_[known.place], static_cast<uint32_t>(offset << 16 | size)) != 0) return;
      at += kUsualEntry;
    } else {
      const size_t step = (kEntrySize + entry.u8(0) + 3) & ~size_t{3};
      // A name of three letters may be a known one, with other padding than a zero.
      if ((entry.u8(0) == 3 && word >> 24 != 0) || step > static_cast<size_t>(last - at)) return;
      at += step;
    }
  }
}

std::optional<Bytes> XattrSet::findSlowly(Trusted which) {
  if (glance_ == Glance::kSawBody && defersBlock_) return awaitsBlock_ = true, std::nullopt;
  return find(xattr_index::kTrusted, kTrustedNames[static_cast<size_t>(which)]);
}

void XattrSet::loadBody() {
  if (glance_ == Glance::kNotYet) ++walks_;
  count_ = 0;
  if (largeBytes_ != 0) {
    largeValues_.clear();
    largeBytes_ = 0;
  }
  const Bytes raw = inode_.raw();
  const size_t start = Inode::kBaseSize + inode_.extraSize();
  if (inode_.extraSize() != 0 && raw.holds(start, 4) && raw.u32(start) == kXattrMagic)
    parse(raw.from(start + 4), 0);
  loaded_ = inode_.xattrBlock(volume_->super()) == 0 ? Loaded::kAll : Loaded::kBody;
}

void XattrSet::parseBlock(uint64_t number, Bytes block) {
  const Superblock& super = volume_->super();
  locatingDamage("xattr block ", number, [&] {
    if (block.u32(0) != kXattrMagic) throw Damage("no magic number");
    if (super.hasChecksums() && !hasValidChecksum(super, number, block)) throw Damage("checksum mismatch");
    parse(block, kBlockHeaderSize);
  });
  loaded_ = Loaded::kAll;
}

void XattrSet::loadBlock() {
  if (volume_ == nullptr) throw Damage("some of its xattrs could not be read");
  awaitsBlock_ = defersBlock_;
  if (awaitsBlock_) return;
  const uint64_t number = inode_.xattrBlock(volume_->super());
  volume_->retrying([&] {
    parseBlock(number, given_.empty() ? volume_->readBlocks(number, 1, block_) : std::exchange(given_, {}));
  });
}

bool XattrSet::loadMore() {
  if (loaded_ == Loaded::kNothing) {
    loadBody();
    return count_ > 0;
  }
  const size_t before = count_;
  loadBlock();
  return count_ > before;
}

void XattrSet::loadValue(Xattr& xattr) {
  if (volume_ == nullptr) throw Damage("an xattr's value could not be read");
  if (xattr.valueSize > kLargestValue || largeBytes_ > kLargestTotal)
    throw Damage("impossible size of an xattr");
  locatingDamage("xattr inode ", xattr.valueInode, [&] {
    ReadBuffer buffer;
    const Inode holder = volume_->readInode(xattr.valueInode, buffer);
    if (holder.linkCount() == 0 || !holder.hasFlag(inode_flag::kXattrValue) ||
        holder.size(volume_->super()) < xattr.valueSize) {
      throw Damage("it does not hold the value");
    }
    xattr.stored = Bytes(largeValues_.emplace_front(readContents(*volume_, holder, xattr.valueSize)));
  });
  xattr.valueInode = 0;
  largeBytes_ += xattr.valueSize + 1;
}

bool encryptsNames(XattrSet& xattrs) {
  auto context = xattrs.find(xattr_index::kEncryption, "c");
  if (!context) context = xattrs.find(xattr_index::kSecurity, "c");
  // Lustre can leave names clear; the context's third byte is the cipher for names.
  return !context || context->size() < 3 || context->u8(2) != 0;
}

std::string readSymlink(const Volume& volume, const Inode& inode, XattrSet& xattrs) {
  const uint64_t size = inode.size(volume.super());
  if (size > volume.super().blockSize) throw Damage("impossible length of a symlink");
  if (inode.hasFlag(inode_flag::kInlineData)) {
    const Bytes rest = xattrs.find(xattr_index::kSystem, "data").value_or(Bytes());
    return std::string(Bytes(cat(inode.blockArea().text(), rest.text())).slice(0, size).text());
  }
  if (isFastSymlink(volume, inode)) return std::string(inode.blockArea().slice(0, size).text());
  return readContents(volume, inode, size);
}

}  // namespace inoq::ext4
