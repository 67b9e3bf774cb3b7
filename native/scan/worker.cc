#include "scan/worker.h"

namespace inoq {

using Outcome = Interpreter::Outcome;

bool Worker::reopen(Target& target, uint32_t number, const Link* given) {
  try {
    const ext4::Inode inode = target.volume.readInode(number, reread_);
    source.open(record, target, inode, true, given);
    return inode.linkCount() != 0;
  } catch (const Damage& damage) {
    target.volume.reportDamage(number, damage);
    return false;
  }
}

inline Outcome Worker::run(uint32_t start, bool isSecondLook) {
  const Settings& settings = interpreter.session().settings;
  const auto refusal = [this] {
    return (record.causes & cause::kSuspect) != 0   ? Outcome::kSuspect
           : (record.causes & cause::kPending) != 0 ? Outcome::kPending
                                                    : Outcome::kDone;
  };
  // Usually the tests come first, since most files fail them. But an internal file is not to be counted or
  // reported.
  if ((settings.stats || isSecondLook) && !source.isListed(record)) return refusal();

  const ext4::Inode& inode = record.inode();
  if (!settings.eachLink || inode.isDirectory() || (inode.linkCount() == 1 && !record.origin().isOst())) {
    return interpreter.run(record, start);
  }
  if (!source.prepare(record)) return refusal();
  const size_t count = record.links().size();
  if (count == 0) return interpreter.run(record, start);
  for (size_t index = 0; index < count; ++index) {
    record.selectLink(index);
    record.causes = 0;
    interpreter.run(record, start);
  }
  return Outcome::kDone;
}

bool Worker::evaluate(Target& target, const ext4::Inode& inode, uint32_t start, const Link* given) {
  Outcome outcome = Outcome::kDone;
  inspect(target, inode, given, [&](bool isSecondLook) {
    outcome = run(isSecondLook ? 0 : start, isSecondLook);
    return outcome != Outcome::kSuspect;
  });
  if (outcome != Outcome::kPending) return false;
  if (source.wantsName()) target.wantsName.insert(inode.number());
  return !source.wantsName();
}

}  // namespace inoq
