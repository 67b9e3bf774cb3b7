// Lists in a fixed order. Their records travel as the entries of a report, and runtime/reports/ merges them.
#pragma once

#include <cstdint>
#include <memory>

#include "plan/interpreter.h"

namespace inoq::report {

// As in runtime/reports/sorted.ts: the report for the library's records, and for output 0; the others follow.
inline constexpr uint32_t kSortedRecords = 1U << 30, kFirstSortedOutput = kSortedRecords + 1;

// Appends the key that puts a record in its place: the atime in a list of the oldest, the path if the scan
// knows paths, and then the target, the inode and the instruction, so that no thread's timing can decide.
void appendPlace(Buffer& key, Record& record, const Session& session, uint32_t instruction);

// Runs an action that prints, and takes what it has printed back out of the thread's buffer.
class Capture {
 public:
  Capture(std::unique_ptr<Action> printer, Buffer& out) : printer_(std::move(printer)), out_(out) {}

  Verdict run(Record& record);
  // Until the next run.
  std::string_view text() const { return text_.view(); }

 private:
  std::unique_ptr<Action> printer_;
  Buffer& out_;
  Buffer text_;
};

// `printer` is the action at this instruction. It is returned as it is if the settings ask for no order.
std::unique_ptr<SharedAction> inOrder(Session& session, uint32_t instruction,
                                      std::unique_ptr<SharedAction> printer);

}  // namespace inoq::report
