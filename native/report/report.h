// What the reports have in common.
#pragma once

#include <bitset>
#include <map>
#include <mutex>
#include <unordered_map>

#include "plan/interpreter.h"
#include "report/run.h"

namespace inoq::report {

class Report : public SharedAction {
 public:
  Report(Session& session, const Operation& operation)
      : session_(session), number_(static_cast<uint32_t>(operation.count(0))) {}

  // With --each-link a file comes once for each name. True for all but the first to get here.
  bool isRepeat(const Record& record) {
    return session_.settings.eachLink && mayHaveOtherNames(record) && !remember(record);
  }

  // The results of a scan that was cut short are of no use, and are dropped.
  void send(Run& run) const {
    if (isWanted()) run.send(session_.control.channel(), number_);
  }
  // The entry with the empty key holds sums over all files.
  void sendTotals(std::initializer_list<Sum> totals) const;

  bool isWanted() const { return !session_.control.aborted(); }
  const Settings& settings() const { return session_.settings; }

  // An OST object has the names of its owner, whatever its own link count.
  static bool mayHaveOtherNames(const Record& record) {
    return !record.inode().isDirectory() && (record.inode().linkCount() > 1 || record.origin().isOst());
  }

 private:
  static constexpr uint32_t kPageBits = 512;

  bool remember(const Record& record);

  Session& session_;
  uint32_t number_;
  // Shared, because a file's names can reach different threads after -exec, or from another host.
  std::mutex seenMutex_;
  std::map<std::string, std::unordered_map<uint32_t, std::bitset<kPageBits>>> seen_;
};

Fact<int64_t> modifiedAt(Record& record);

std::unique_ptr<SharedAction> makeCount(Session& session, const Operation& operation);
std::unique_ptr<SharedAction> makeSummarize(Session& session, const Operation& operation);
std::unique_ptr<SharedAction> makeTop(Session& session, const Operation& operation);
std::unique_ptr<SharedAction> makeSubtrees(Session& session, const Operation& operation);
std::unique_ptr<SharedAction> makeOldest(Session& session, const Operation& operation);
std::unique_ptr<SharedAction> makeNcdu(Session& session, const Operation& operation);

}  // namespace inoq::report
