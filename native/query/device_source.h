// Answers a record's questions from the devices. Each thread has its own.
#pragma once

#include "join/joins.h"
#include "names/namer.h"
#include "plan/interpreter.h"
#include "query/mode.h"
#include "query/object_requests.h"
#include "subtree/enclosures.h"

namespace inoq {

class OwnChanges;

class DeviceSource final : public Source {
 public:
  DeviceSource(const Session& session, Mode mode, Names& names, Joins& joins, Enclosures* enclosures);

  // `isFinal`: the inode has been read a second time, so whatever looks damaged is. `given`: see
  // Namer::reset.
  void open(Record& record, const Target& target, const ext4::Inode& inode, bool isFinal,
            const Link* given = nullptr) {
    target_ = &target;
    isFinal_ = isFinal;
    isKnownListed_ = false;
    namer_.reset(target, given);
    record.reset(target.origin(), *this, inode);
    record.xattrs().reset(target.volume(), inode);
  }

  // For a file whose record was kept after that had been settled.
  void assumeListed() { isKnownListed_ = true; }
  bool isListed(Record& record);
  // Whether the file is listed, and all that the plan may ask is ready. If so, it can no longer be put off.
  bool prepare(Record& record);
  Prefixes& prefixes() { return namer_.prefixes(); }
  bool wantsName() const { return namer_.wantsName(); }
  ObjectRequests& objectRequests() { return objectRequests_; }
  // Sends the snapshots and the requests that have gathered.
  void flushRelayed();

  // Of the directory's own blocks. Stops at `most`. Throws Damage.
  uint64_t countEntries(const Record& record, uint64_t most);

 private:
  bool isRuledOutWithoutObjects(Record& record);
  void foreseeXattrs(Record& record) const;

  bool admit(Record& record) override;
  Cause damaged(Record& record, const Damage& damage) override;
  Fact<Status> status(Record& record) override;
  Space space(Record& record) override;
  void links(Record& record, std::vector<Link>& links) override;
  Cause path(Record& record, size_t index, const Link& link, Buffer& out, Buffer& outline) override;
  Fact<Bytes> ownersXattr(Record& record, std::string_view name) override;
  Fact<std::string> symlinkTarget(Record& record) override;
  Fact<bool> isEmptyDirectory(Record& record) override;
  Fact<uint64_t> entryCount(Record& record) override;
  size_t enclosureTestCount() const override { return session_.tests.enclosureTests().size(); }
  Fact<bool> isEnclosed(Record& record, size_t index, const Link& link, size_t slot) override;
  Fact<bool> ownsBlock(Record& record, uint64_t block) override;
  Fact<std::vector<uint32_t>> shardIndices(Record& record) override;

  const Session& session_;
  const Mode mode_;
  const uint32_t mask_;
  OwnChanges* ownChanges_;
  Joins& joins_;
  Enclosures* enclosures_;  // null if the plan has no such test
  std::unique_ptr<EnclosureScratch> enclosureScratch_;
  const bool readsPaths_;
  const Target* target_ = nullptr;
  bool isFinal_ = false;
  bool isKnownListed_ = false;
  Namer namer_;
  ObjectRequests objectRequests_;
  std::string snapshot_;
  std::string relayed_;
};

// The attributes that are merged from the shards of a striped directory.
inline constexpr uint32_t kFromShards = attr::kSize | attr::kNlink | attr::kTimes | attr::kEntries;

// The plan's mask, and what the options add to it.
inline uint32_t maskOf(const Session& session) {
  return session.program.mask() | (session.settings.eachLink ? attr::kName : 0);
}

}  // namespace inoq
