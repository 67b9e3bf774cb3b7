// The extended attributes of one inode: in its body, in its xattr block, or in EA inodes.
#pragma once

#include <array>
#include <forward_list>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "ext4/volume.h"

namespace inoq::ext4 {

namespace xattr_index {
inline constexpr uint8_t kTrusted = 4, kSecurity = 6, kSystem = 7, kEncryption = 9;
}

struct Xattr {
  std::string_view suffix;  // the name, less the prefix that `index` stands for
  Bytes stored;
  uint32_t valueInode = 0;
  uint32_t valueSize = 0;
  uint8_t index = 0;

  // Empty for the attributes that the kernel keeps to itself.
  std::optional<std::string_view> prefix() const;
};

// The trusted xattrs that a scan of Lustre asks nearly every inode for.
enum class Trusted : uint8_t { kLma, kLink, kLov, kSom, kLmv, kHsm };
inline constexpr std::array<std::string_view, 6> kTrustedNames{"lma", "link", "lov", "som", "lmv", "hsm"};

// Reused from inode to inode. It walks each place at most once, and only when it must. Readers throw Damage.
class XattrSet {
 public:
  void reset(const Volume& volume, const Inode& inode) {
    volume_ = &volume;
    inode_ = inode;
    loaded_ = Loaded::kNothing;
    defersBlock_ = awaitsBlock_ = false;
    given_ = {};
    glance_ = Glance::kNotYet;
  }

  // While it defers, the set does not read its xattr block. It acts as if that were empty, and `awaitsBlock`
  // then tells the caller to discard all that it has concluded.
  void deferBlock(bool defers) { defersBlock_ = defers; }
  bool awaitsBlock() const { return awaitsBlock_; }
  // The block as it was read elsewhere. It is read anew if it looks damaged.
  void giveBlock(Bytes block) { given_ = block; }
  // Takes attributes that were read elsewhere. If `complete` is false, looking for any other is Damage.
  void assign(std::span<const Xattr> xattrs, bool complete);

  // Inlined, so that comparing with a constant name is a single instruction.
  [[gnu::always_inline]] std::optional<Bytes> find(uint8_t index, std::string_view suffix) {
    if (loaded_ == Loaded::kNothing) loadMore();
    size_t at = 0;
    do {
      for (; at < count_; ++at) {
        Xattr& xattr = entries_[at];
        if (xattr.suffix == suffix && xattr.index == index) return value(xattr);
      }
    } while (loaded_ != Loaded::kAll && loadMore());
    return std::nullopt;
  }

  // The same, but it takes a short cut if the inode's body has the answer.
  [[gnu::always_inline]] std::optional<Bytes> find(Trusted which) {
    if (glance_ == Glance::kNotYet) glanceAtBody();
    if (glance_ != Glance::kUseless) [[likely]] {
      const uint32_t place = places_[static_cast<size_t>(which)];
      if (place != 0) return Bytes(inode_.raw().data() + (place >> 16), place & 0xffff);
      if (glance_ == Glance::kSawAll) return std::nullopt;
    }
    return findSlowly(which);
  }

  // Among those that have been read or assigned so far.
  std::optional<Bytes> findLoaded(uint8_t index, std::string_view suffix) {
    for (Xattr& xattr : loadedSoFar()) {
      if (xattr.suffix == suffix && xattr.index == index) return value(xattr);
    }
    return std::nullopt;
  }

  std::span<Xattr> all() {
    while (loaded_ != Loaded::kAll && !(loaded_ == Loaded::kBody && awaitsBlock_)) loadMore();
    return loadedSoFar();
  }
  std::span<Xattr> loadedSoFar() {
    if (loaded_ == Loaded::kNothing && (glance_ == Glance::kSawAll || glance_ == Glance::kSawBody))
      loadBody();
    return {entries_.data(), loaded_ == Loaded::kNothing ? 0 : count_};
  }

  Bytes value(Xattr& xattr) {
    if (xattr.valueInode != 0) [[unlikely]] {
      loadValue(xattr);
    }
    return xattr.stored;
  }

  bool isComplete() const { return loaded_ == Loaded::kAll || glance_ == Glance::kSawAll; }
  // Whether the inode's body is known to hold it. This reads no block.
  bool hasInBody(Trusted which) {
    if (glance_ == Glance::kNotYet) glanceAtBody();
    return glance_ != Glance::kUseless && places_[static_cast<size_t>(which)] != 0;
  }
  uint64_t walks() const { return walks_; }

 private:
  enum class Loaded : uint8_t { kNothing, kBody, kAll };

  enum class Glance : uint8_t { kNotYet, kUseless, kSawBody, kSawAll };

  void glanceAtBody();
  std::optional<Bytes> findSlowly(Trusted which);
  // Returns whether there are new entries.
  bool loadMore();
  void loadBody();
  void loadBlock();
  void parseBlock(uint64_t number, Bytes block);
  void parse(Bytes region, size_t firstEntry);
  void loadValue(Xattr& xattr);

  const Volume* volume_ = nullptr;
  Inode inode_;
  Loaded loaded_ = Loaded::kNothing;
  bool defersBlock_ = false;
  bool awaitsBlock_ = false;
  Glance glance_ = Glance::kUseless;
  // Where the values are in the inode: an offset and a size in 16 bits each, or 0.
  std::array<uint32_t, kTrustedNames.size()> places_{};
  Bytes given_;
  std::vector<Xattr> entries_;
  size_t count_ = 0;
  ReadBuffer block_;
  std::forward_list<std::string> largeValues_;
  size_t largeBytes_ = 0;
  uint64_t walks_ = 0;
};

// For an encrypted inode: whether its policy encrypts names too. Throws Damage.
bool encryptsNames(XattrSet& xattrs);

// Throws Damage.
std::string readSymlink(const Volume& volume, const Inode& inode, XattrSet& xattrs);

}  // namespace inoq::ext4
