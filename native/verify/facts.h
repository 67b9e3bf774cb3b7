// What the gather step tells the judge. A fact is a FactHeader, then one of the structures below with a tail
// of bytes. They travel between hosts, so they have no padding and no bools.
#pragma once

#include <compare>
#include <string>

#include "base/wire.h"
#include "lustre/queued_work.h"
#include "lustre/striping.h"

namespace inoq::verify {

using lustre::Fid;

// As in a directory entry.
inline constexpr uint32_t kDirectoryType = 2;

constexpr uint32_t flagIf(bool holds, uint32_t flag) { return holds ? flag : 0; }

struct ObjectId {
  Fid fid;
  uint32_t ost = 0;
};

// A file or an object.
struct Subject {
  static constexpr uint32_t kNoOst = UINT32_MAX;

  Subject() = default;
  Subject(Fid file) : fid(file) {}
  Subject(const ObjectId& object) : fid(object.fid), ost(object.ost) {}

  bool isObject() const { return ost != kNoOst; }
  auto operator<=>(const Subject&) const = default;

  Fid fid;
  uint32_t ost = kNoOst;
};

// A FID as a directory entry or a link has it, where a version other than 0 is a fault.
struct StoredFid {
  Fid fid;
  uint32_t version = 0;

  static StoredFid of(Bytes bigEndian) { return {Fid::bigEndian(bigEndian, 0), bigEndian.be32(12)}; }
  bool is(Fid other) const { return fid == other && version == 0; }
  bool operator==(const StoredFid&) const = default;
};

// Whose an object is, according to a layout or to the object.
struct Ownership {
  static constexpr uint32_t kFile = 1, kUid = 2, kGid = 4, kProject = 8;
  // It is as it was precreated, so no file need own it.
  static constexpr uint32_t kBlank = 16, kAll = 31;

  Fid file;
  uint32_t stripe = 0;
  uint32_t uid = 0;
  uint32_t gid = 0;
  uint32_t project = 0;
};

enum class FactType : uint16_t {
  // These go into the dossier of their subject.
  kInode,
  kName,
  kDotDot,
  kSubdirectories,
  kShardEntry,
  kDeadName,
  kIndexed,
  kSlot,
  kObject,
  kQueued,
  kLastId,
  // These are of use to every dossier.
  kPathStep,
  kOwner,
  kLoss,
};

struct FactHeader {
  Subject subject;
  FactType type = FactType::kInode;
  uint16_t target = 0;  // the index of the MDT or OST that tells it
};

// A real inode on an MDT. The tail is its link xattr.
struct InodeFact {
  static constexpr FactType kType = FactType::kInode;
  enum Flag : uint32_t {
    kNeedsNoName = 1 << 0,  // the root, an internal file, or one that is open but unlinked
    kInLostAndFound = 1 << 1,
    kLacksLma = 1 << 2,      // and ought to have one
    kFidIsGuessed = 1 << 3,  // it lacks its lma, and the index does not know it either
    kHasLink = 1 << 4,
    kMayLackLinks = 1 << 5,  // it was born on Lustre 1.8
    kBelongsInIndex = 1 << 6,
    kIsInline = 1 << 7,
    kIsRoot = 1 << 8,
    kIsUsers = 1 << 9,
    kHasNoLma = 1 << 10,
    kIsEncrypted = 1 << 11,
    kMayBeInternal = 1 << 12,  // only a name would show that it is a user's
  };

  uint32_t inode = 0;
  uint32_t generation = 0;
  uint32_t type = 0;  // as in a directory entry
  uint32_t linkCount = 0;
  uint32_t uid = 0;
  uint32_t gid = 0;
  uint32_t changed = 0;  // a hash of its ctime
  uint32_t flags = 0;
  uint32_t indexFile = 0;
  lustre::Striping striping;

  bool has(uint32_t flag) const { return (flags & flag) != 0; }
};

// After 65,000 of them, a directory's link count is 1 for good. That does no harm, however it came about.
inline bool countsSubdirectories(const InodeFact& inode) {
  return inode.type == kDirectoryType && inode.linkCount != 1 &&
         (inode.has(InodeFact::kIsRoot) || !inode.has(InodeFact::kNeedsNoName));
}

// A directory entry for the subject. The tail is the name as it is stored.
struct NameFact {
  static constexpr FactType kType = FactType::kName;
  enum Flag : uint32_t {
    kIsAgent = 1 << 0,
    kIsEscaped = 1 << 1,
    kIsEncrypted = 1 << 2,
    kHolderIsGuessed = 1 << 3,
    kAgentLacksLma = 1 << 4,
  };

  Fid holder;
  uint32_t holderInode = 0;
  lustre::Striping holderStriping;
  uint32_t inode = 0;
  uint32_t type = 0;  // 0 if the file system records none
  uint32_t inodeType = 0;
  StoredFid fid;  // unset if the entry has none
  uint32_t flags = 0;

  bool has(uint32_t flag) const { return (flags & flag) != 0; }
};

struct DotDotFact {
  static constexpr FactType kType = FactType::kDotDot;
  // Where Lustre takes the parent from. Without a FID in the entry, REMOTE_PARENT_DIR stands for the first
  // link.
  enum Source : uint32_t { kEntry, kInode, kFreeInode, kLink, kUnknown };
  uint32_t inode = 0;
  uint32_t parentInode = 0;
  uint32_t source = kEntry;
  StoredFid parent;  // from the first two sources
};

// Those in one block of the subject.
struct SubdirectoriesFact {
  static constexpr FactType kType = FactType::kSubdirectories;
  uint32_t inode = 0;
  uint32_t certain = 0;
  uint32_t possible = 0;  // entries whose inodes are free or unreadable
};

// An entry of the subject, which is a master. The tail is the name.
struct ShardEntryFact {
  static constexpr FactType kType = FactType::kShardEntry;
  uint32_t inode = 0;
};

// An entry of the subject whose inode is free. The tail is the name.
struct DeadNameFact {
  static constexpr FactType kType = FactType::kDeadName;
  uint32_t inode = 0;
  Fid fid;  // unset if the entry has none
  uint32_t isEncrypted = 0;
};

// A record of an OI file, or an entry below O/.
struct IndexedFact {
  static constexpr FactType kType = FactType::kIndexed;
  uint32_t inode = 0;
  uint32_t generation = 0;
  uint32_t isFree = 0;
};

// A layout names the subject.
struct SlotFact {
  static constexpr FactType kType = FactType::kSlot;
  Ownership owner;
  uint32_t changed = 0;
  uint32_t fidIsGuessed = 0;
};

struct ObjectFact {
  static constexpr FactType kType = FactType::kObject;
  uint32_t inode = 0;
  Ownership owner;
  uint32_t unknown = 0;  // bits of Ownership
  uint32_t isUsed = 0;   // it has an owning file or a ctime
  uint32_t changed = 0;
  uint32_t sizeLow = 0;
  uint32_t sizeHigh = 0;
};

struct QueuedFact {
  static constexpr FactType kType = FactType::kQueued;
  lustre::Work work = lustre::Work::kDestroy;
};

// The subject is the counter of a sequence, and lags behind its objects.
struct LastIdFact {
  static constexpr FactType kType = FactType::kLastId;
  uint64_t lastId = 0;
  uint64_t exists = 0;
  uint64_t highest = 0;
};

// One step from the subject towards the root. The tail is the name.
struct PathStepFact {
  static constexpr FactType kType = FactType::kPathStep;
  enum Kind : uint32_t { kNamed, kEncrypted, kShard, kRoot };
  Fid holder;
  uint32_t kind = kNamed;
  // The MDT that tells it when its own files need it. The root and the steps between MDTs are always told.
  static constexpr uint32_t kAlways = UINT32_MAX;
  uint32_t teller = kAlways;
  uint32_t hasOtherHolders = 0;
};

// The subject is a live file, which an object calls its owner.
struct OwnerFact {
  static constexpr FactType kType = FactType::kOwner;
  enum Layout : uint32_t { kSimple, kComposite, kUnreadable };
  uint32_t layout = kSimple;
};

// Damage, or a lack, because of which the absence of some facts proves nothing.
struct LossFact {
  static constexpr FactType kType = FactType::kLoss;
  enum What : uint32_t {
    kMdtInodes,
    kOstInodes,
    kEntries,  // of the subject, a directory
    kLayout,
    kIndexFile,  // whose number is the subject's sequence
    kObjectEntries,
    kQueue,  // for the subject's OST
  };
  uint32_t what = kMdtInodes;
};

template <class Fact>
void putFact(std::string& out, const Subject& subject, uint32_t target, const Fact& fact,
             std::string_view tail) {
  WireWriter wire(out);
  wire.put(FactHeader{subject, Fact::kType, static_cast<uint16_t>(target)});
  wire.put(static_cast<uint32_t>(sizeof fact + tail.size()));
  wire.put(fact);
  out.append(tail);
}

// A fact as it was received. It borrows its bytes.
template <class Fact>
struct Told : Fact {
  uint32_t target = 0;
  std::string_view tail;

  // Throws Damage.
  static Told from(const FactHeader& header, std::string_view body) {
    return {WireReader(body).get<Fact>(), header.target, body.substr(sizeof(Fact))};
  }
};

}  // namespace inoq::verify
