#include "report/report.h"

namespace inoq::report {

void Report::sendTotals(std::initializer_list<Sum> totals) const {
  Buffer body;
  for (const Sum total : totals) appendWord(body, total);
  Run run;
  run.add({}, body.view());
  send(run);
}

bool Report::remember(const Record& record) {
  const uint32_t number = record.inode().number();
  const std::lock_guard lock(seenMutex_);
  auto& page = seen_[record.origin().name][number / kPageBits];
  const bool isNew = !page[number % kPageBits];
  page.set(number % kPageBits);
  return isNew;
}

Fact<int64_t> modifiedAt(Record& record) {
  const Fact<Status>& status = record.status();
  return {status->mtime.seconds, status.known, status.unknown};
}

}  // namespace inoq::report
