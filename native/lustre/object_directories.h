// The directories O/<sequence>/d<id mod 32>/<id>, which index an OST's objects and any target's unnamed logs.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "ext4/volume.h"
#include "lustre/fid.h"

namespace inoq::lustre {

inline constexpr uint32_t kObjectDirectories = 32;

// Legacy objects, whose FIDs are IDIFs, have sequence 0 and an id of 48 bits.
struct ObjectNumber {
  uint64_t sequence = 0;
  uint64_t id = 0;

  static ObjectNumber of(Fid fid) {
    return fid.isIdif() ? ObjectNumber{0, (fid.seq & 0xffff) << 32 | fid.oid}
                        : ObjectNumber{fid.seq, fid.oid};
  }
  // For an entry of directory d<directory>. Empty if Lustre would never look for that name there.
  static std::optional<ObjectNumber> parse(uint64_t sequence, uint32_t directory, std::string_view name);

  Fid fidOn(uint32_t ost) const {
    const auto low = static_cast<uint32_t>(id);
    return sequence == 0 ? withOstIndex({0x100000000 | (id >> 32 & 0xffff), low}, ost) : Fid{sequence, low};
  }
  // As in "O/280000400".
  std::string sequencePath() const;
};

struct SequenceDirectory {
  uint64_t sequence = 0;
  uint32_t inode = 0;
};

// Those that can hold users' data. Throws Damage.
std::vector<SequenceDirectory> dataSequencesOf(const ext4::Volume& volume);

// Calls `visit(N, inode)` for each directory d<N>. Throws Damage.
void forEachObjectDirectory(const ext4::Volume& volume, const SequenceDirectory& sequence,
                            FunctionRef<void(uint32_t, uint32_t)> visit);

// The highest id that has been handed out, if LAST_ID is there and whole. Throws Damage.
std::optional<uint64_t> lastIdOf(const ext4::Volume& volume, const SequenceDirectory& sequence);

// The inode of an object or a log, or 0. Throws Damage.
uint32_t lookUpObject(const ext4::Volume& volume, ObjectNumber number);

}  // namespace inoq::lustre
