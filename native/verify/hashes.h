// The keys that choose a bucket, and the hashes that are summed in it. Both sides of a relation call the same
// function here. All hosts have to agree, so nothing depends on the process or on the C++ library.
#pragma once

#include <bit>
#include <cstring>
#include <string_view>

#include "lustre/striping.h"
#include "verify/facts.h"
#include "verify/scope.h"

namespace inoq::verify {

// Files have the lower half of the keys, and objects the upper.
using Key = uint32_t;
inline constexpr int kKeyBits = 27;

inline uint64_t stirred(uint64_t value) {
  value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
  value = (value ^ value >> 27) * 0x94d049bb133111eb;
  return value ^ value >> 31;
}

template <class... Numbers>
uint64_t hashOf(Numbers... numbers) {
  uint64_t hash = 0x9e3779b97f4a7c15;
  ((hash = stirred(hash + static_cast<uint64_t>(numbers))), ...);
  return hash;
}

inline uint64_t hashOfText(std::string_view text) {
  uint64_t hash = text.size();
  for (size_t at = 0; at < text.size(); at += 8) {
    uint64_t word = 0;
    std::memcpy(&word, text.data() + at, std::min<size_t>(8, text.size() - at));
    hash = stirred(hash) + word;
  }
  return hash;
}

inline uint64_t pairOf(uint32_t high, uint32_t low) { return uint64_t{high} << 32 | low; }

inline Key keyOf(Fid file) { return static_cast<Key>(hashOf(file.seq, file.oid) >> (65 - kKeyBits)); }
// Each OST has its own range, so that the loss of one does not make all objects suspect.
inline Key keyOf(const ObjectId& object, const Scope& scope) {
  const uint32_t ostBits = scope.osts.empty() ? 0 : std::min<uint32_t>(std::bit_width(scope.osts.back()), 16);
  const uint64_t hash = hashOf(object.fid.seq, pairOf(object.ost, object.fid.oid));
  const uint64_t place = std::rotr((hash >> ostBits << ostBits) | (object.ost & ((1U << ostBits) - 1)),
                                   static_cast<int>(ostBits));
  return static_cast<Key>(place >> (65 - kKeyBits)) | 1U << (kKeyBits - 1);
}
inline Key keyOf(const Subject& subject, const Scope& scope) {
  return subject.isObject() ? keyOf(ObjectId{subject.fid, subject.ost}, scope) : keyOf(subject.fid);
}

namespace relation {

enum Tag : uint8_t { kDoubt, kNamed, kLink, kParent, kSubdirectory, kShard, kShardIndex, kIndexed, kStripe };

inline uint64_t doubt(Key key) { return hashOf(pairOf(kDoubt, key)); }
inline uint64_t named(Key file, uint32_t type) { return hashOf(pairOf(type << 8 | kNamed, file)); }
inline uint64_t link(Key file, Key directory, std::string_view name) {
  return hashOf(pairOf(directory << 4 | kLink, file), hashOfText(name));
}
inline uint64_t parent(Key directory, Key holder) { return hashOf(pairOf(holder << 4 | kParent, directory)); }
inline uint64_t subdirectory(Key directory) { return hashOf(pairOf(kSubdirectory, directory)); }
inline uint64_t shard(Key directory, const lustre::Striping& striping, uint32_t index) {
  return hashOf(pairOf(kShard, directory), pairOf(striping.count, index), striping.hashType());
}
inline uint64_t shardIndex(Key master, uint32_t index) { return hashOf(pairOf(kShardIndex, master), index); }
inline uint64_t indexed(Fid fid, uint32_t target, uint32_t inode, uint32_t generation) {
  return hashOf(fid.seq, pairOf(target << 4 | kIndexed, fid.oid), pairOf(inode, generation));
}

// What the object does not know yet is left out on both sides.
inline uint64_t stripe(const ObjectId& object, const Ownership& owner, uint32_t unknown) {
  const auto unless = [unknown](uint32_t bit, auto value) { return (unknown & bit) != 0 ? 0 : value; };
  return hashOf(object.fid.seq, pairOf(object.ost << 4 | kStripe, object.fid.oid),
                unless(Ownership::kFile, owner.file.seq),
                unless(Ownership::kFile, pairOf(owner.file.oid, owner.stripe)),
                pairOf(unless(Ownership::kUid, owner.uid), unless(Ownership::kGid, owner.gid)),
                unless(Ownership::kProject, owner.project));
}

}  // namespace relation
}  // namespace inoq::verify
