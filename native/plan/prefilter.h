// Runs the leading tests of a program that need nothing but the inode's fields. Most inodes end here, before
// a record is set up or an xattr is looked at.
#pragma once

#include <vector>

#include "plan/fields.h"
#include "plan/interpreter.h"

namespace inoq {

class Prefilter {
 public:
  // `joined`: the times of regular files are merged with those of their OST objects.
  Prefilter(const Session& session, const Origin& origin, const ext4::Superblock& super, bool joined)
      : super_(super),
        isLustre_(origin.isLustre()),
        isMdt_(origin.isMdt()),
        joined_(joined),
        nanosMask_(origin.isLustre() ? 0 : -1) {
    for (uint32_t index = 0; index < session.program.size(); ++index) {
      // With --stats the interpreter sees, and counts, every test.
      const NumberTest* const test = session.settings.stats ? nullptr : session.tests.numberTest(index);
      deletes_ |= session.program[index].operation.op == Op::kDelete;
      steps_.push_back({test, session.program[index].yes, session.program[index].no});
    }
    steps_.push_back({nullptr, 0, 0});
  }

  // The first instruction that needs more, or the end of the program.
  [[gnu::always_inline]] uint32_t advance(const ext4::Inode& inode) const {
    for (uint32_t index = 0;;) {
      const Step& step = steps_[index];
      Int128 value = 0;
      if (step.test == nullptr || !read(step.test->field(), inode, value)) return index;
      index = step.test->passes(value) ? step.yes : step.no;
    }
  }

 private:
  struct Step {
    const NumberTest* test;
    uint32_t yes, no;
  };

  [[gnu::always_inline]] bool read(Field field, const ext4::Inode& inode, Int128& value) const {
    if (const auto own = ownNumber(field, inode)) return value = *own, true;
    // On an MDT a directory may be striped, and a regular file's data is elsewhere.
    // A -delete may have changed any directory.
    if ((isMdt_ || deletes_) && inode.isDirectory()) return false;
    const bool dataIsElsewhere = isMdt_ && inode.isRegular();
    const auto time = [&](Time own) {
      value = Time{own.seconds, own.nanos & nanosMask_}.totalNanos();
      return !(dataIsElsewhere && joined_);
    };
    switch (field) {
      case Field::kFlags: return value = inode.flags(), !isLustre_;
      case Field::kNlink: return value = inode.linkCount(), true;
      case Field::kSize: return value = inode.size(super_), !dataIsElsewhere;
      case Field::kBlocks: return value = inode.blocks(super_), !dataIsElsewhere;
      case Field::kAtime: return time(inode.atime());
      case Field::kMtime: return time(inode.mtime());
      case Field::kCtime: return time(inode.ctime());
      default: return false;
    }
  }

  std::vector<Step> steps_;
  const ext4::Superblock& super_;
  bool isLustre_;
  bool isMdt_;
  bool joined_;
  bool deletes_ = false;
  int64_t nanosMask_;  // A Lustre client sees whole seconds.
};

}  // namespace inoq
