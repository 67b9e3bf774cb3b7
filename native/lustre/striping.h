// How a striped directory spreads its names over its shards.
#pragma once

#include <optional>
#include <string_view>

#include "lustre/attributes.h"

namespace inoq::lustre {

// The numbers of a trusted.lmv.
struct Striping {
  enum class Kind : uint32_t { kNone, kMaster, kShard };

  Kind kind = Kind::kNone;
  uint32_t count = 0;
  uint32_t index = 0;  // of a shard
  uint32_t hash = 0;
  uint32_t otherCount = 0;
  uint32_t otherHash = 0;

  static Striping of(const Lmv& lmv);

  bool isMaster() const { return kind == Kind::kMaster; }
  bool isShard() const { return kind == Kind::kShard; }
  uint32_t hashType() const { return hash & 0xffff; }
  // It is migrating, splitting or merging.
  bool isChanging() const { return (hash & 0x80000000) != 0; }
  // A repair has found names in the wrong shards, so clients look in all of them.
  bool hasGivenUpHash() const { return (hash & 0x20000000) != 0; }

  // Whether a client would look for the name in that shard. True if the hash is of an unknown type.
  bool allows(std::string_view name, uint32_t shard) const;
};

// A master lists its shards as "[FID]:index".
struct ShardName {
  Fid fid;
  uint32_t index = 0;

  static std::optional<ShardName> parse(std::string_view name);
};

// REMOTE_PARENT_DIR names each inode by its FID. Unset for any other name.
Fid fidOfRemoteName(std::string_view name);

// An encrypted name as link xattrs and the hashes of shards have it.
void appendEscapedName(Buffer& out, std::string_view name);

}  // namespace inoq::lustre
