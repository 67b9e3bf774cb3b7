#include "query/waiting_file.h"

#include <algorithm>
#include <cstring>

#include "base/assert.h"
#include "base/cache_line.h"
#include "ext4/inode_editor.h"

namespace inoq {
namespace {

// A brief record starts with these offsets: the resume point and the name's length in a byte each, then the
// mode, the inode number and the parent. The name follows, and those of the parts below that the plan reads.
// A draft's record has 0 for the mode, and the draft for the name.
// Fields are copied one by one, since a whole struct would stall the processor until its fields had been
// stored.
constexpr size_t kNameLengthAt = 1, kModeAt = 2, kInodeAt = 4, kParentAt = 8, kNameAt = 20;
// In place of a resume point, before a packed inode.
constexpr uint8_t kWhole = UINT8_MAX;

// Sizes have 48 bits, and this stands for one that the MDT does not know.
constexpr uint64_t kUnknownSize = (uint64_t{1} << 48) - 1;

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
  const auto size = [parts](Part part, size_t bytes) { return (parts & part) != 0 ? bytes : 0; };
  return size(kOwnership, 12) + size(kFid, 12) + size(kTimes, 14) + size(kSizes, 12);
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
    case kParquet: case kPrintEach: case kCount: case kQuit: case kLimit: case kUnder: case kPlaces: case kPruned: case kPrune:
      return 0;
    case kNoUser: case kNoGroup: return kOwnership;
    case Op::kFid: case kSameFile: case kUnderMarker: return Part::kFid;
    case kSummarize: case kSubtrees: case kOldest: return kSizes;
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

template <class... Fields>
void put(char*& at, Fields... fields) {
  ((std::memcpy(at, &fields, sizeof fields), at += sizeof fields), ...);
}

template <class T>
T take(const char*& at) {
  T value;
  std::memcpy(&value, at, sizeof value);
  at += sizeof value;
  return value;
}

bool putTimes(char*& at, const Fact<Status>& status) {
  const int64_t atime = status->atime.seconds, mtime = status->mtime.seconds, ctime = status->ctime.seconds;
  put(at, static_cast<uint16_t>(status->links), static_cast<uint32_t>(atime), static_cast<uint32_t>(mtime),
      static_cast<uint32_t>(ctime));
  return status.known && (atime | mtime | ctime) >> 32 == 0;
}

bool putSize(char*& at, const Fact<uint64_t>& size) {
  const uint64_t stored = size.known ? size.value : kUnknownSize;
  put(at, static_cast<uint32_t>(stored), static_cast<uint16_t>(stored >> 32));
  return size.known ? size.value < kUnknownSize : size.unknown == cause::kSize;
}

Fact<uint64_t> takeSize(const char*& at) {
  const uint64_t low = take<uint32_t>(at);
  const uint64_t size = low | uint64_t{take<uint16_t>(at)} << 32;
  return size == kUnknownSize ? Fact<uint64_t>::missing(cause::kSize) : Fact<uint64_t>::of(size);
}

void putHeader(char*& at, uint32_t resumePoint, size_t length, uint16_t mode, uint32_t inode,
               const Link& link) {
  put(at, static_cast<uint8_t>(resumePoint), static_cast<uint8_t>(length), mode, inode,
      uint64_t{link.parent.seq}, uint32_t{link.parent.oid});
}

bool appendDraft(Drafter& drafter, Record& record, uint32_t resumePoint, const Link& link, Buffer& out) {
  if (!isPossibleName(link.name)) return false;
  const size_t start = out.size();
  out.extend(kNameAt);
  const Cause before = std::exchange(record.causes, 0);
  const bool isDrafted = drafter.draft(record, link.name, out);
  const bool isSettled = (record.causes & (cause::kNotFinal | cause::kDamage)) == 0;
  record.causes |= before;
  const size_t length = out.size() - start - kNameAt;
  if (!isDrafted || !isSettled || length > UINT8_MAX || record.xattrs().awaitsBlock())
    return out.truncate(start), false;
  char* at = out.data() + start;
  putHeader(at, resumePoint, length, 0, record.inode().number(), link);
  return true;
}

}  // namespace

WaitingFormat::WaitingFormat(const Session& session, Mode mode, const Target& target)
    : target_(target),
      allowsDrafts_(session.program.reads(attr::kPath) && !session.program.reads(attr::kEnclosure) &&
                    !target.origin().mount->starts),
      parts_(std::min<size_t>(session.program.size() + 1, kWhole)) {
  // A relayed file is tested again from the start. An internal inode has no link to keep.
  uint8_t parts =
      !target.origin().isMdt() || mode != Mode::kScan || session.settings.allInodes ? kEveryInode : 0;
  if (session.settings.oldestFirst) parts |= kTimes;
  for (uint32_t index = session.program.size(); index-- > 0;) {
    parts |= partsFor(session.program[index].operation);
    if (index < parts_.size()) parts_[index] = parts;
  }
}

bool WaitingFormat::appendShort(Worker& worker, uint32_t resumePoint, Buffer& out) const {
  Record& record = worker.record;
  Drafter* const drafter =
      allowsDrafts_ && resumePoint < parts_.size() ? worker.interpreter.drafterAt(resumePoint) : nullptr;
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

  const Link link = {links->firstParent(), links->firstName()};
  return (drafter != nullptr && appendDraft(*drafter, record, resumePoint, link, out)) ||
         appendBrief(record, resumePoint, link, out);
}

bool WaitingFormat::appendBrief(Record& record, uint32_t resumePoint, const Link& link, Buffer& out) const {
  const uint8_t parts = parts_[resumePoint];
  const ext4::Inode& inode = record.inode();
  const std::string_view name = link.name;
  const size_t start = out.size();
  char* at = out.extend(kNameAt + name.size() + sizeOf(parts));
  putHeader(at, resumePoint, name.size(), inode.mode(), inode.number(), link);
  copyBytes(std::exchange(at, at + name.size()), name.data(), name.size());
  bool fits = name.size() <= UINT8_MAX;
  if ((parts & kOwnership) != 0) put(at, inode.uid(), inode.gid(), inode.project());
  if ((parts & kFid) != 0) {
    const lustre::Fid fid = record.lma().known ? record.lma()->fid : record.selfFid().value;
    put(at, uint64_t{fid.seq}, uint32_t{fid.oid});
  }
  if ((parts & kTimes) != 0) fits &= putTimes(at, record.status());
  if ((parts & kSizes) != 0) fits &= putSize(at, record.size()) && putSize(at, record.blocks());
  fits &= !record.xattrs().awaitsBlock();
  if (!fits) out.truncate(start);
  return fits;
}

void WaitingFormat::appendWhole(const ext4::Inode& inode, Buffer& out) {
  out.append(static_cast<char>(kWhole));
  ext4::PackedInode::append(inode, out);
}

void WaitingFormat::takeFirst(std::string_view& rest, File& file) const {
  constexpr size_t kAhead = 512;
  const Bytes bytes(rest);
  prefetchLine(rest.data() + std::min(kAhead, rest.size()));
  size_t size = 0;
  if (bytes.u8(0) != kWhole) [[likely]] {
    file.kind = bytes.u16(kModeAt) == 0 ? Kind::kDraft : Kind::kBrief;
    file.resumePoint = bytes.u8(0);
    file.inode = bytes.u32(kInodeAt);
    file.link.parent = lustre::Fid::littleEndian(bytes, kParentAt);
    file.link.name = bytes.slice(kNameAt, bytes.u8(kNameLengthAt)).text();
    size = kNameAt + bytes.u8(kNameLengthAt) + (file.kind == Kind::kDraft ? 0 : sizeOf(parts_[bytes.u8(0)]));
  } else {
    const ext4::PackedInode packed(rest.data() + 1, target_.super().inodeSize);
    file.kind = Kind::kWhole;
    file.inode = packed.number();
    file.link = {};
    size = 1 + packed.size();
  }
  INOQ_ASSERT(size <= rest.size());
  file.bytes = {rest.data(), size};
  rest.remove_prefix(size);
}

void WaitingFormat::openBrief(const File& file, Worker& worker, InodeBytes& buffer) const {
  INOQ_ASSERT(file.kind == Kind::kBrief);
  const uint8_t parts = parts_[file.resumePoint];
  const char* at = file.link.name.end();
  ext4::InodeEditor inode(buffer);
  inode.setMode(Bytes(file.bytes).u16(kModeAt));
  inode.setLinkCount(1);
  if ((parts & kOwnership) != 0) {
    const auto uid = take<uint32_t>(at);
    inode.setOwners(uid, take<uint32_t>(at));
    inode.setProject(take<uint32_t>(at));
  }

  Record& record = worker.record;
  worker.open(target_, {file.inode, Bytes(buffer.data(), buffer.size())}, {.link = &file.link, .block = {}});
  worker.source().assumeListed();
  // Asking for any xattr makes the file suspect, and so has its inode read again.
  record.xattrs().assign({}, false);
  record.assumeNeitherEncryptedNorStriped();
  // Braces take their items in order.
  if ((parts & kFid) != 0) record.assume(lustre::Fid{take<uint64_t>(at), take<uint32_t>(at)});
  if ((parts & kTimes) != 0)
    record.assume(Status{
        take<uint16_t>(at), {take<uint32_t>(at), 0}, {take<uint32_t>(at), 0}, {take<uint32_t>(at), 0}});
  if ((parts & kSizes) != 0) record.assume(Space{takeSize(at), takeSize(at)});
}

ext4::Inode WaitingFormat::unpackWhole(const File& file, ReadBuffer& buffer) const {
  INOQ_ASSERT(file.kind == Kind::kWhole);
  return ext4::PackedInode(file.bytes.data() + 1, target_.super().inodeSize).unpack(buffer);
}

}  // namespace inoq
