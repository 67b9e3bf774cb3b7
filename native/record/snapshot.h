// A record cut loose from its device: all that a plan can ask about one file, as bytes that can wait in a
// batch or travel to another host.
#pragma once

#include <array>
#include <span>
#include <string>

#include "record/record.h"

namespace inoq {

// Appends what a plan with this required-attrs mask, and -block tests for these blocks, can read.
void captureSnapshot(Record& record, uint32_t mask, std::span<const uint64_t> blocks, std::string& bytes);

// The facts are public, so that a caller can put fresher ones in their place before it calls `open`.
class Snapshot final : public Source {
 public:
  // Refers to `bytes` and `mount`. Throws Damage if the bytes are no snapshot.
  void load(std::string_view bytes, const Mount& mount);
  void open(Record& record);

  struct Facts {
    Origin origin;
    uint32_t number = 0;
    std::array<uint8_t, 160> inode{};  // the fixed fields, as on disk
    std::vector<ext4::Xattr> xattrs;
    bool hasAllXattrs = false;
    Fact<Status> status;
    Space space;
    std::vector<Link> links;
    std::vector<Path> paths;               // one for each link, or none if the mask has no path
    const StartingPoint* start = nullptr;  // then there is one path, which it holds
    std::array<Fact<std::string>, kFileXattrs.size()> ownersXattrs;
    Fact<std::string> symlinkTarget;
    Fact<bool> isEmptyDirectory;
    Fact<uint64_t> entryCount;
    std::vector<Fact<bool>> enclosed;  // for each link, each slot
    Fact<std::vector<uint64_t>> ownedBlocks;
    Fact<std::vector<uint32_t>> shardIndices;
  } facts;

 private:
  bool admit(Record&) override { return true; }
  // The damage was reported where the snapshot was taken.
  Cause damaged(Record&, const Damage&) override { return cause::kDamage; }
  Fact<Status> status(Record&) override { return facts.status; }
  Space space(Record&) override { return facts.space; }
  void links(Record&, std::vector<Link>& links) override { links = facts.links; }
  Cause path(Record& record, size_t index, const Link& link, Buffer& out, Buffer& outline) override;
  Fact<Bytes> ownersXattr(Record& record, std::string_view name) override;
  Fact<std::string> symlinkTarget(Record&) override { return facts.symlinkTarget; }
  Fact<bool> isEmptyDirectory(Record&) override { return facts.isEmptyDirectory; }
  Fact<uint64_t> entryCount(Record&) override { return facts.entryCount; }
  size_t enclosureTestCount() const override {
    return facts.links.empty() ? 0 : facts.enclosed.size() / facts.links.size();
  }
  Fact<bool> isEnclosed(Record& record, size_t index, const Link& link, size_t slot) override;
  Fact<bool> ownsBlock(Record& record, uint64_t block) override;
  Fact<std::vector<uint32_t>> shardIndices(Record&) override { return facts.shardIndices; }
};

}  // namespace inoq
