// What is kept of a file while it waits for its path, or for another target.
//
// For most files on an MDT that is a brief record: the parent's FID, the name, and the few values that the
// rest of the plan reads. Where that rest is one action, it may be the parent's FID and the action's draft.
// Any other file keeps a packed copy of its inode.
#pragma once

#include <array>
#include <vector>

#include "ext4/packed_inode.h"
#include "query/worker.h"

namespace inoq {

class WaitingFormat {
 public:
  enum class Kind : uint8_t { kWhole, kBrief, kDraft };

  // A view of one record.
  struct File {
    std::string_view bytes;
    uint32_t inode = 0;
    Kind kind = Kind::kWhole;
    // Unless it is whole.
    uint32_t resumePoint = 0;
    Link link;  // A draft stands in place of the name.
  };

  // Where a brief record's inode is rebuilt.
  using InodeBytes = std::array<uint8_t, 160>;

  WaitingFormat(const Session& session, Mode mode, const Target& target);

  // For the worker's open record, of a listed file. False, appending nothing, if it has to be kept whole.
  bool appendShort(Worker& worker, uint32_t resumePoint, Buffer& out) const;
  static void appendWhole(const ext4::Inode& inode, Buffer& out);

  // Takes the first record off `rest`.
  void takeFirst(std::string_view& rest, File& file) const;
  // These two make it the worker's open record, which refers to `file` and to the buffer.
  void openBrief(const File& file, Worker& worker, InodeBytes& buffer) const;
  ext4::Inode unpackWhole(const File& file, ReadBuffer& buffer) const;

 private:
  bool appendBrief(Record& record, uint32_t resumePoint, const Link& link, Buffer& out) const;

  const Target& target_;
  const bool allowsDrafts_;
  // By resume point: the parts that the plan reads from there on.
  std::vector<uint8_t> parts_;
};

}  // namespace inoq
