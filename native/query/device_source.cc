#include "query/device_source.h"

#include <algorithm>

#include "act/acting.h"
#include "base/wire.h"
#include "ext4/directory.h"
#include "join/client_stat.h"
#include "record/snapshot.h"
#include "target/visibility.h"

namespace inoq {
namespace {

// -under and its kin need the map, but no file's path.
bool readsPaths(const Program& program) {
  bool reads = !program.reads(attr::kEnclosure) && program.reads(attr::kPath);
  for (uint32_t index = 0; index < program.size() && !reads; ++index)
    reads = (program[index].reads & (attr::kPath | attr::kEnclosure)) == attr::kPath;
  return reads;
}

}  // namespace

DeviceSource::DeviceSource(const Session& session, Mode mode, Names& names, Joins& joins,
                           Enclosures* enclosures)
    : session_(session),
      mode_(mode),
      mask_(maskOf(session)),
      ownChanges_(ownChangesOf(session)),
      joins_(joins),
      enclosures_(enclosures),
      readsPaths_(readsPaths(session.program) || names.system().mount().starts),
      namer_(names, joins.owners, (mask_ & attr::kPath) != 0),
      objectRequests_(session, joins) {}

bool DeviceSource::isListed(Record& record) {
  if (isKnownListed_ || session_.settings.allInodes) return true;
  const Standing standing = standingOf(*target_, record);
  // Whatever was missing or odd about an inode that is not listed does not matter.
  if (standing != Standing::kListed && standing != Standing::kUnknown) record.causes = 0;
  return standing == Standing::kListed;
}

// Asks now for what the actions may ask, since they cannot wait for an xattr block or an object's owner.
void DeviceSource::foreseeXattrs(Record& record) const {
  if ((mask_ & attr::kLov) != 0) record.layout();
  if ((mask_ & attr::kSom) != 0) record.som();
  if ((mask_ & attr::kHsm) != 0) record.hsm();
  if ((mask_ & attr::kSize) != 0) record.size();
  if ((mask_ & attr::kTimes) != 0) record.status();
  if ((mask_ & attr::kXattrs) != 0)
    record.forEachXattr([](std::string_view, FunctionRef<std::string_view()>) { return false; });
}

bool DeviceSource::prepare(Record& record) {
  if (!isListed(record)) return false;
  const Cause before = record.causes;
  if (readsPaths_) {
    record.paths();
  } else if ((mask_ & (attr::kName | attr::kPath)) != 0) {
    record.links();
  }
  // Nothing is done before the operands of -under are known to exist.
  if (enclosures_ != nullptr && !enclosures_->isReady()) record.causes |= cause::kPending;
  if ((mask_ & kFromShards) != 0 && record.inode().isDirectory())
    record.causes |= shardsOf(joins_, record).unknown;
  if (record.origin().isOst() || record.inode().xattrBlock(target_->super()) != 0) foreseeXattrs(record);
  record.causes = before | (record.causes & cause::kNotFinal);
  if ((record.causes & cause::kNotFinal) != 0 || record.xattrs().awaitsBlock()) return false;
  if (namer_.isHidden() && !session_.settings.allInodes) return false;
  isFinal_ = true;
  record.xattrs().deferBlock(false);
  return true;
}

// The objects of such a file are not asked for, and that does not make it undecided.
bool DeviceSource::isRuledOutWithoutObjects(Record& record) {
  // A file that has waited as a short record had all the values that the plan reads.
  if ((mask_ & attr::kTimes) == 0 || isKnownListed_) return false;
  const Cause before = record.causes;
  const bool lacksObjects = (record.status().unknown & cause::kFromObjects) != 0;
  record.causes = before | (record.causes & cause::kSuspect);
  return lacksObjects && !objectRequests_.mayMatch(record);
}

bool DeviceSource::admit(Record& record) {
  if (joins_.peers.joins && isRuledOutWithoutObjects(record)) [[unlikely]]
    return false;
  if (!prepare(record)) return false;
  if (mode_ == Mode::kRehearse) objectRequests_.add(record);
  if (mode_ == Mode::kRelay) {
    snapshot_.clear();
    captureSnapshot(record, mask_, session_.program.testedBlocks(), snapshot_);
    WireWriter(relayed_).putText(snapshot_);
    constexpr size_t kChunkSize = size_t{60} * 1024;
    if (relayed_.size() >= kChunkSize) flushRelayed();
  }
  return mode_ == Mode::kScan;
}

void DeviceSource::flushRelayed() {
  objectRequests_.flush();
  if (!relayed_.empty()) session_.control.channel().send(Stream::kRecords, 0, std::exchange(relayed_, {}));
}

Cause DeviceSource::damaged(Record& record, const Damage& damage) {
  if (!isFinal_) return cause::kSuspect;
  target_->volume().reportDamage(record.inode().number(), damage);
  return cause::kDamage;
}

Fact<Status> DeviceSource::status(Record& record) {
  Fact<Status> status = mergedStatus(joins_, record);
  if (ownChanges_ != nullptr && record.inode().isDirectory()) ownChanges_->undo(record, status.value);
  return status;
}

Space DeviceSource::space(Record& record) {
  const ext4::Superblock& super = target_->super();
  Space space = mergedSpace(joins_, super, record);
  if (space.blocks.unknown == cause::kSize && session_.program.reads(attr::kMdtBlocks))
    space.blocks = Fact<uint64_t>::of(record.inode().blocks(super));
  return space;
}

void DeviceSource::links(Record& record, std::vector<Link>& links) {
  if (session_.settings.allInodes && standingOf(*target_, record) != Standing::kListed) return;
  namer_.links(record, links);
}

Cause DeviceSource::path(Record& record, size_t index, const Link& link, Buffer& out, Buffer& outline) {
  return namer_.path(record, index, link, out, outline);
}

Fact<Bytes> DeviceSource::ownersXattr(Record& record, std::string_view name) {
  if (standingOf(*target_, record) != Standing::kListed) return Fact<Bytes>::absent();
  const lustre::Fid owner = record.fileFid().value;
  if (joins_.system.hasReached(Phase::kSurveyed)) return joins_.owners.fileXattr(owner, name);
  joins_.owners.want(owner);
  return Fact<Bytes>::missing(cause::kPending);
}

Fact<std::string> DeviceSource::symlinkTarget(Record& record) {
  if (record.encryptsNames()) return Fact<std::string>::missing(cause::kEncrypted);
  return Fact<std::string>::of(ext4::readSymlink(target_->volume(), record.inode(), record.xattrs()));
}

uint64_t DeviceSource::countEntries(const Record& record, uint64_t most) {
  const bool mayHaveDotLustre = record.origin().isMdt() && record.inode().number() == target_->rootInode();
  uint64_t count = 0;
  session_.control.directoryBlocks +=
      ext4::readDirectory(target_->volume(), record.inode(), [&](const ext4::DirectoryEntry& entry) {
        return (mayHaveDotLustre && entry.name == ".lustre") || ++count < most;
      });
  return count;
}

Fact<bool> DeviceSource::isEmptyDirectory(Record& record) {
  const auto shards = shardsOf(joins_, record);
  if (!shards.known && shards.unknown == 0) return Fact<bool>::of(countEntries(record, 1) == 0);
  const auto any = [&](Shard::Contents contents) {
    return std::ranges::any_of(shards.value, [&](const Shard& shard) { return shard.contents == contents; });
  };
  if (any(Shard::kNotEmpty)) return Fact<bool>::of(false);
  return Fact<bool>::unless(any(Shard::kNotRead) ? cause::kDamage : shards.unknown, true);
}

Fact<uint64_t> DeviceSource::entryCount(Record& record) {
  const auto shards = shardsOf(joins_, record);
  if (!shards.known && shards.unknown == 0) return Fact<uint64_t>::of(countEntries(record, UINT64_MAX));
  Cause unknown = shards.unknown;
  uint64_t count = 0;
  for (const Shard& shard : shards.value) {
    count += shard.entries;
    if (shard.contents == Shard::kNotRead) unknown |= cause::kDamage;
  }
  return Fact<uint64_t>::unless(unknown, count);
}

Fact<bool> DeviceSource::isEnclosed(Record& record, size_t index, const Link& link, size_t slot) {
  if (!enclosures_->isReady()) return Fact<bool>::missing(cause::kPending);
  if (link.unknown != 0 && !link.parent.isSet()) return Fact<bool>::missing(link.unknown);
  if (!enclosureScratch_) enclosureScratch_ = std::make_unique<EnclosureScratch>(prefixes());
  if (record.start() != nullptr && enclosures_->isForPruning(slot))
    return enclosures_->isCutOff(record, link, *enclosureScratch_);
  lustre::Fid self;
  if (record.inode().isDirectory() && !enclosures_->markers().empty())
    self = record.origin().isLustre() ? record.selfFid().value : lustre::Fid{record.inode().number(), 0};
  if (link.parent.isSet()) return enclosures_->holds(slot, link, self, *enclosureScratch_);
  Buffer text, outline;
  const Cause unknown = namer_.path(record, index, link, text, outline);
  return unknown != 0 ? Fact<bool>::missing(unknown)
                      : enclosures_->holds(slot, text.view(), self, *enclosureScratch_);
}

Fact<bool> DeviceSource::ownsBlock(Record& record, uint64_t block) {
  return Fact<bool>::of(ext4::ownsBlock(target_->volume(), record.inode(), block));
}

Fact<std::vector<uint32_t>> DeviceSource::shardIndices(Record& record) {
  const auto shards = shardsOf(joins_, record);
  Fact<std::vector<uint32_t>> indices{{}, shards.known, shards.unknown};
  for (const Shard& shard : shards.value) indices.value.push_back(shard.mdt);
  return indices;
}

}  // namespace inoq
