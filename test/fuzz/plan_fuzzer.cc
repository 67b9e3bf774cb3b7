// Validates a program and, if it is accepted, runs it on intact images. The last byte chooses the settings
// and the images.
#include <algorithm>

#include "host.h"
#include "plan/program.h"

using namespace inoq;
using namespace inoq::fuzz;

namespace {

bool isFitToRun(const Operation& operation) {
  if (operation.op == Op::kExec || operation.op == Op::kExecBatch || operation.op == Op::kDelete)
    return false;
  // libc takes exponential time and memory for some regular expressions, as it does in find.
  if (operation.op != Op::kRegex) return std::ranges::all_of(operation.parts, isFitToRun);
  return operation.strings[0].size() <= 12 && operation.strings[0].find_first_of("{\\") == std::string::npos;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size == 0) return 0;
  const uint8_t options = data[size - 1];
  Request request = requestFor(Bytes(data, size - 1).text(), options);
  try {
    const Program program(request.program, request.outputs.size());
    for (uint32_t index = 0; index < program.size(); ++index) {
      if (!isFitToRun(program[index].operation)) return 0;
    }
  } catch (const Failure&) {
    return 0;
  }
  request.devices.push_back({fixture((options & 32) != 0 ? "small/ext4" : "small/mdt0"), true, {}});
  if ((options & 64) != 0) request.devices.push_back({fixture("small/ost0"), true, {}});
  if ((options & 128) != 0) request.mode = Mode::kRelay;
  const Outcome outcome = scan(request);
  require(outcome.says(R"("damaged":0,)"), "no program finds damage in an intact image", outcome);
  require(outcome.errors.empty(), "a program that is accepted runs without an error", outcome);
  return 0;
}
