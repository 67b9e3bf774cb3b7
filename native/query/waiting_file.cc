#include "query/waiting_file.h"

#include <algorithm>
#include <cstring>

#include "base/assert.h"
#include "ext4/inode_editor.h"

namespace inoq {
namespace {

// A brief record is this header, the name, and those of the parts below that the plan reads.
struct Header {
  uint8_t resumePoint;
  uint8_t nameLength;
  uint16_t mode;
  uint32_t inode;
  lustre::Fid parent;
};
// In place of a resume point, before a packed inode.
constexpr uint8_t kWhole = UINT8_MAX;

struct Ownership {
  uint32_t uid, gid, project;
};
struct [[gnu::packed]] Times {
  uint32_t atime, mtime, ctime;
  uint16_t links;
};
struct [[gnu::packed]] Sizes {
  static constexpr uint64_t kUnknown = (uint64_t{1} << 48) - 1;
  uint64_t size : 48;
  uint64_t blocks : 48;
};

enum Part : uint8_t {
  kOwnership = 1,
  kFid = 2,
  kTimes = 4,
  kSizes = 8,
  kAllFour = 15,
  kSpecialInodes = 16,  // the whole inode, unless it is a regular file or a directory
  kEveryInode = 32,
};

constexpr size_t sizeOf(uint8_t parts) {
  return ((parts & kOwnership) != 0 ? sizeof(Ownership) : 0) +
         ((parts & kFid) != 0 ? sizeof(lustre::Fid) : 0) + ((parts & kTimes) != 0 ? sizeof(Times) : 0) +
         ((parts & kSizes) != 0 ? sizeof(Sizes) : 0);
}

// What is not named here takes the whole inode, so a new field is slow before it can be wrong.
uint8_t partsFor(Field field) {
  using enum Field;
  // clang-format off
  switch (field) {
    case kNone: case kIno: case kType: case kMode: case kTypeLetter: case kPermissions: case kModeText:
    case kName: case kPath: case kDepth: case kBaseName: case kDirName: case kPathBelowRoot: case kAbsolutePath:
    case kMountedPath: case kRelativePaths: case kAbsolutePaths: case kLinks: case kExtension: case kDirectory:
    case kMountPoint: case kFsType: case kTarget: case kMdtIndex:
      return 0;
    case kUid: case kGid: case kProjid: case kUser: case kGroup: return kOwnership;
    case kFileFid: case kSelfFid: case kBareFid: return Part::kFid;
    case kNlink: case kAtime: case kMtime: case kCtime: case kAtimeRange: case kMtimeRange: return kTimes;
    case kSize: case kBlocks: case kKibibytes: case kSparseness: case kSizeRange: return kSizes;
    case kSymlinkTarget: return kSpecialInodes;
    case kListing: return kAllFour | kSpecialInodes;
    default: return kEveryInode;
  }
  // clang-format on
}

uint8_t partsFor(Op op) {
  using enum Op;
  // clang-format off
  switch (op) {
    case kRange: case kAge: case kBits: case kAnyBits: case kMatch: case kUnknown: case kLiteral: case kGlob:
    case kRegex: case kPrint: case kJson: case kCsv: case kEmit: case kText: case kShow: case kAttribute: case kKey:
    case kCount: case kQuit: case kLimit:
      return 0;
    case kNoUser: case kNoGroup: return kOwnership;
    case Op::kFid: case kSameFile: return Part::kFid;
    case kSummarize: return kSizes;
    case kTop: case kNcdu: return kAllFour;
    default: return kEveryInode;
  }
  // clang-format on
}

uint8_t partsFor(const Operation& operation) {
  uint8_t parts = partsFor(operation.op) | partsFor(operation.field);
  for (const Operation& part : operation.parts) parts |= partsFor(part);
  return parts;
}

template <class T>
void put(char*& at, const T& value) {
  std::memcpy(at, &value, sizeof value);
  at += sizeof value;
}

template <class T>
T take(const char*& at) {
  T value;
  std::memcpy(static_cast<void*>(&value), at, sizeof value);
  at += sizeof value;
  return value;
}

bool putTimes(char*& at, const Fact<Status>& status) {
  const int64_t atime = status->atime.seconds, mtime = status->mtime.seconds, ctime = status->ctime.seconds;
  put(at, Times{static_cast<uint32_t>(atime), static_cast<uint32_t>(mtime), static_cast<uint32_t>(ctime),
                static_cast<uint16_t>(status->links)});
  return status.known && (atime | mtime | ctime) >> 32 == 0;
}

bool putSizes(char*& at, const Fact<uint64_t>& size, const Fact<uint64_t>& blocks) {
  const auto stored = [](const Fact<uint64_t>& fact) {
    return fact.known ? fact.value & Sizes::kUnknown : Sizes::kUnknown;
  };
  const auto fits = [](const Fact<uint64_t>& fact) {
    return fact.known ? fact.value < Sizes::kUnknown : fact.unknown == cause::kSize;
  };
  put(at, Sizes{stored(size), stored(blocks)});
  return fits(size) && fits(blocks);
}

}  // namespace

WaitingFormat::WaitingFormat(const Session& session, Mode mode, const Target& target)
    : target_(target), parts_(std::min<size_t>(session.program.size() + 1, kWhole)) {
  // A relayed file is tested again from the start. An internal inode has no link to keep.
  uint8_t parts =
      !target.origin().isMdt() || mode != Mode::kScan || session.settings.allInodes ? kEveryInode : 0;
  for (uint32_t index = session.program.size(); index-- > 0;) {
    parts |= partsFor(session.program[index].operation);
    if (index < parts_.size()) parts_[index] = parts;
  }
}

bool WaitingFormat::appendBrief(Record& record, uint32_t resumePoint, Buffer& out) const {
  resumePoint = resumePoint < parts_.size() ? resumePoint : 0;
  const uint8_t parts = parts_[resumePoint];
  const ext4::Inode& inode = record.inode();
  if ((parts & kEveryInode) != 0 ||
      ((parts & kSpecialInodes) != 0 && !inode.isRegular() && !inode.isDirectory()))
    return false;
  if (inode.isDirectory() ? record.lmv().known || record.lmv().unknown != 0 : inode.linkCount() != 1)
    return false;
  const auto& links = record.linkXattr();
  if (!links.known || links->count() != 1 || record.isEncrypted() || inode.number() == target_.rootInode())
    return false;

  const size_t start = out.size();
  bool fits = true;
  links->forEach([&](lustre::Fid parent, std::string_view name) {
    char* at = out.extend(sizeof(Header) + name.size() + sizeOf(parts));
    put(at, Header{static_cast<uint8_t>(resumePoint), static_cast<uint8_t>(name.size()), inode.mode(),
                   inode.number(), parent});
    std::memcpy(std::exchange(at, at + name.size()), name.data(), name.size());
    fits = name.size() <= UINT8_MAX;
    if ((parts & kOwnership) != 0) put(at, Ownership{inode.uid(), inode.gid(), inode.project()});
    if ((parts & kFid) != 0) put(at, record.selfFid().value);
    if ((parts & kTimes) != 0) fits &= putTimes(at, record.status());
    if ((parts & kSizes) != 0) fits &= putSizes(at, record.size(), record.blocks());
  });
  fits &= !record.xattrs().awaitsBlock();
  if (!fits) out.truncate(start);
  return fits;
}

void WaitingFormat::appendWhole(const ext4::Inode& inode, Buffer& out) {
  out.append(static_cast<char>(kWhole));
  ext4::PackedInode::append(inode, out);
}

WaitingFormat::File WaitingFormat::first(std::string_view rest) const {
  INOQ_ASSERT(!rest.empty());
  const char* at = rest.data();
  if (static_cast<uint8_t>(*at) == kWhole) {
    const ext4::PackedInode packed(at + 1, target_.super().inodeSize);
    return {.bytes = {at, 1 + packed.size()}, .inode = packed.number(), .link = {}};
  }
  const auto header = take<Header>(at);
  const size_t size = sizeof header + header.nameLength + sizeOf(parts_[header.resumePoint]);
  INOQ_ASSERT(size <= rest.size());
  return {
      {rest.data(), size}, header.inode, true, header.resumePoint, {header.parent, {at, header.nameLength}}};
}

void WaitingFormat::openBrief(const File& file, Worker& worker, InodeBytes& buffer) const {
  INOQ_ASSERT(file.isBrief);
  const uint8_t parts = parts_[file.resumePoint];
  const char* at = file.bytes.data();
  ext4::InodeEditor inode(buffer);
  inode.setMode(take<Header>(at).mode);
  inode.setLinkCount(1);
  at += file.link.name.size();
  if ((parts & kOwnership) != 0) {
    const auto [uid, gid, project] = take<Ownership>(at);
    inode.setOwners(uid, gid);
    inode.setProject(project);
  }

  Record& record = worker.record;
  worker.open(target_, {file.inode, Bytes(buffer.data(), buffer.size())}, {.link = &file.link, .block = {}});
  worker.source().assumeListed();
  // Asking for any xattr makes the file suspect, and so has its inode read again.
  record.xattrs().assign({}, false);
  record.assumeNeitherEncryptedNorStriped();
  if ((parts & kFid) != 0) record.assume(take<lustre::Fid>(at));
  if ((parts & kTimes) != 0) {
    const auto times = take<Times>(at);
    record.assume(Status{times.links, {times.atime, 0}, {times.mtime, 0}, {times.ctime, 0}});
  }
  if ((parts & kSizes) != 0) {
    const auto sizes = take<Sizes>(at);
    const auto fact = [](uint64_t value) {
      return Fact<uint64_t>::unless(value == Sizes::kUnknown ? cause::kSize : 0,
                                    value == Sizes::kUnknown ? 0 : value);
    };
    record.assume(Space{fact(sizes.size), fact(sizes.blocks)});
  }
}

ext4::Inode WaitingFormat::unpackWhole(const File& file, ReadBuffer& buffer) const {
  INOQ_ASSERT(!file.isBrief);
  return ext4::PackedInode(file.bytes.data() + 1, target_.super().inodeSize).unpack(buffer);
}

}  // namespace inoq
