#include "query/worker.h"

#include "query/from_starts.h"
#include "query/name_by_name.h"

namespace inoq {

bool Worker::reopen(const Target& target, uint32_t number, const Link* link) {
  try {
    const ext4::Inode inode = target.volume().readInode(number, reread_);
    source_->open(record, target, inode, true, link);
    return inode.linkCount() != 0;
  } catch (const Damage& damage) {
    target.volume().reportDamage(number, damage);
    return false;
  }
}

Worker::Outcome Worker::runWithOptions(uint32_t start, bool isSecondLook) {
  const Settings& settings = interpreter.session().settings;
  // Usually the tests come first, since most files fail them. But an internal file is not to be counted or
  // reported.
  if ((settings.stats || isSecondLook) && !source_->isListed(record))
    return interpreter.putOff(record, start);
  if (settings.eachLink && record.origin().mount->starts)
    return runFromStarts(interpreter, *source_, record, start);
  const ext4::Inode& inode = record.inode();
  if (!isByName_ || inode.isDirectory() || (inode.linkCount() == 1 && !record.origin().isOst())) {
    return interpreter.run(record, start);
  }
  if (!source_->prepare(record)) return interpreter.putOff(record, start);
  const size_t count = record.links().size();
  if (count == 0) return interpreter.run(record, start);
  if (!settings.eachLink) return runNameByName(interpreter, record);
  for (size_t index = 0; index < count; ++index) {
    record.selectLink(index);
    record.causes = 0;
    interpreter.run(record, start);
  }
  return Outcome::kDone;
}

}  // namespace inoq
