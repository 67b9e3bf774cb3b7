// What a Record asks for the facts that its inode does not hold: the devices, or a snapshot.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "base/buffer.h"
#include "base/bytes.h"
#include "base/time.h"
#include "base/vocabulary.h"
#include "lustre/fid.h"
#include "record/fact.h"

namespace inoq {

class Record;

// The parts of a stat that can lie on other targets.
struct Status {
  uint64_t links = 0;
  Time atime, mtime, ctime;
};

struct Space {
  Fact<uint64_t> size;
  Fact<uint64_t> blocks;
};

// One name of a file. An unknown link stands for a name, or several, that could not be found.
struct Link {
  lustre::Fid parent;  // unset for the root and for a name from the mount; on plain ext, an inode number
  std::string_view name;
  Cause unknown = 0;
};

// The xattrs that describe a whole file. An OST object answers with those of its owner.
inline constexpr std::array<std::string_view, 3> kFileXattrs{"lov", "som", "hsm"};
inline constexpr uint32_t kFileXattrAttrs = attr::kLov | attr::kSom | attr::kHsm;

// Any method may throw Damage, which the record passes to `damaged`.
class Source {
 public:
  virtual ~Source() = default;

  // Asked before the first action. False if the file is not to be listed, or not yet.
  virtual bool admit(Record& record) = 0;
  // Returns the cause to give the value.
  virtual Cause damaged(Record& record, const Damage& damage) = 0;

  virtual Fact<Status> status(Record& record) = 0;
  virtual Space space(Record& record) = 0;
  // Leaves `links` empty only for an internal inode.
  virtual void links(Record& record, std::vector<Link>& links) = 0;
  // Appends the path of link number `index`. If it is unknown, appends the .lustre/fid form where there is
  // one, and its outline (see Path).
  virtual Cause path(Record& record, size_t index, const Link& link, Buffer& out, Buffer& outline) = 0;
  // For an OST object: one of kFileXattrs.
  virtual Fact<Bytes> ownersXattr(Record& record, std::string_view name) = 0;
  virtual Fact<std::string> symlinkTarget(Record& record) = 0;
  virtual Fact<bool> isEmptyDirectory(Record& record) = 0;
  virtual Fact<uint64_t> entryCount(Record& record) = 0;
  // The plan's tests of what a file lies in, such as -under: how many there are, and one of them for one
  // link.
  virtual size_t enclosureTestCount() const = 0;
  virtual Fact<bool> isEnclosed(Record& record, size_t index, const Link& link, size_t slot) = 0;
  virtual Fact<bool> ownsBlock(Record& record, uint64_t block) = 0;
  // The MDT of each stripe of a striped directory.
  virtual Fact<std::vector<uint32_t>> shardIndices(Record& record) = 0;
};

}  // namespace inoq
