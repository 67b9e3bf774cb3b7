#include "lustre/queued_work.h"

#include <set>
#include <string>

#include "ext4/directory.h"
#include "lustre/object_directories.h"

namespace inoq::lustre {
namespace {

constexpr uint32_t kLogHeader = 0x10645539, kCatalogEntry = 0x1064553b, kUnlink = 0x10692404,
                   kOldUnlink = 0x10612404, kSetattr = 0x10692401, kOldSetattr = 0x10612401;
constexpr size_t kLogIdSize = 20, kRecordBody = 16;

// Empty if there is no such file.
std::string contentsOf(const ext4::Volume& volume, uint32_t number, uint32_t generation = 0) {
  constexpr uint64_t kLargestLog = uint64_t{128} << 20;
  if (number == 0) return {};
  ReadBuffer buffer;
  const ext4::Inode inode = volume.readInode(number, buffer);
  if (inode.linkCount() == 0 || !inode.isRegular() || (generation != 0 && inode.generation() != generation))
    return {};
  const uint64_t size = inode.size(volume.super());
  if (size > kLargestLog) throw Damage("a log has an impossible size");
  return ext4::readContents(volume, inode, size);
}

// Before Lustre 2.4, an id was an inode number and a generation.
std::string readLog(const ext4::Volume& volume, Bytes id) {
  if (id.u64(0) == 0) return {};
  if (id.u32(16) != 0) return contentsOf(volume, id.u32(0), id.u32(16));
  return contentsOf(volume, lookUpObject(volume, {id.u64(8), id.u64(0)}));
}

// Finished records stay in the file. The header's bitmap tells them from the others.
void forEachLiveRecord(Bytes log, FunctionRef<void(uint32_t type, Bytes record)> visit) {
  constexpr size_t kSmallestRecord = 24;
  if (log.empty()) return;
  if (log.u32(8) != kLogHeader || log.u32(0) < kSmallestRecord) throw Damage("a log has no header");
  const size_t chunk = log.u32(0);
  const Bytes bitmap = log.slice(0, chunk).from(log.u32(28));
  for (size_t at = chunk; log.holds(at, kSmallestRecord);) {
    const size_t length = log.u32(at);
    const size_t index = log.u32(at + 4);
    // A catalog that has wrapped around can leave the rest of a chunk blank.
    if (length == 0) {
      at += chunk - at % chunk;
      continue;
    }
    if (length < kSmallestRecord || !log.holds(at, length))
      throw Damage("a log record has an impossible length");
    if (index / 8 < bitmap.size() && (bitmap.u8(index / 8) >> index % 8 & 1) != 0)
      visit(log.u32(at + 8), log.slice(at, length));
    at += length;
  }
}

void visitRecord(uint32_t type, Bytes record, uint32_t ost, FunctionRef<void(Fid, Work)> visit) {
  const auto destroy = [&](ObjectNumber first, uint32_t count) {
    constexpr uint32_t kMostAtOnce = 1 << 20;
    if (count > kMostAtOnce) throw Damage("a log record has an impossible count");
    for (uint32_t step = 0; step < std::max(count, 1U); ++step)
      visit(ObjectNumber{first.sequence, first.id + step}.fidOn(ost), Work::kDestroy);
  };
  if (type == kUnlink) destroy(ObjectNumber::of(Fid::littleEndian(record, kRecordBody)), record.u32(32));
  if (type == kOldUnlink) destroy({record.u32(24), record.u64(kRecordBody)}, record.u32(28));
  if (type == kSetattr)
    visit(withOstIndex(objectFid(record.slice(kRecordBody, 16), ost), ost), Work::kChangeOwner);
  if (type == kOldSetattr) visit(ObjectNumber{0, record.u64(kRecordBody)}.fidOn(ost), Work::kChangeOwner);
}

}  // namespace

void forEachQueuedWork(const ext4::Volume& mdt, uint32_t ost, FunctionRef<void(Fid, Work)> visit) {
  constexpr size_t kBytesPerOst = 32;
  const std::string catalogs = contentsOf(mdt, ext4::lookUp(mdt, ext4::kRootInode, "CATALOGS"));
  if (!Bytes(catalogs).holds(ost * kBytesPerOst, kLogIdSize)) return;
  const std::string catalog = readLog(mdt, Bytes(catalogs).slice(ost * kBytesPerOst, kLogIdSize));
  std::set<std::string_view> seen;
  forEachLiveRecord(Bytes(catalog), [&](uint32_t entryType, Bytes entry) {
    mdt.control().throwIfEnded();
    if (entryType != kCatalogEntry || !seen.insert(entry.slice(kRecordBody, kLogIdSize).text()).second)
      return;
    const std::string log = readLog(mdt, entry.slice(kRecordBody, kLogIdSize));
    forEachLiveRecord(Bytes(log),
                      [&](uint32_t type, Bytes record) { visitRecord(type, record, ost, visit); });
  });
}

}  // namespace inoq::lustre
