#include "host.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdio>
#include <fstream>
#include <iterator>

#include "scan/scan.h"

namespace inoq::fuzz {

std::string fixture(std::string_view name) {
  const char* const directory = std::getenv("INOQ_FUZZ_FIXTURES");
  require(directory != nullptr, "INOQ_FUZZ_FIXTURES is set, as test/fuzz/run does");
  return cat(directory, "/", name);
}

const std::vector<std::string>& programs() {
  static const std::vector<std::string> all = [] {
    std::vector<std::string> found;
    while (std::ifstream file{fixture(cat("programs/", found.size()))}) {
      found.emplace_back(std::istreambuf_iterator<char>(file), std::istreambuf_iterator<char>());
    }
    require(!found.empty(), "there are programs to run");
    return found;
  }();
  return all;
}

Request requestFor(std::string_view program, uint8_t options) {
  static const int discard = ::open("/dev/null", O_WRONLY | O_CLOEXEC);
  constexpr Int128 kNow = Int128{1'704'153'600} * 1'000'000'000;
  Request request;
  request.program = program;
  request.outputs = {-1, discard, discard, discard};
  request.settings = {.now = kNow,
                      .endOfDay = kNow,
                      .eachLink = (options & 1) != 0,
                      .allInodes = (options & 2) != 0,
                      .dryRun = true,
                      .stats = (options & 4) != 0};
  request.terminal = (options & 8) != 0;
  request.locale = (options & 16) != 0 ? "C.UTF-8" : "C";
  return request;
}

Outcome scan(const Request& request, std::string_view records) {
  Outcome outcome;
  std::mutex mutex;
  Control control([&] {
    const std::lock_guard lock(mutex);
    for (const Chunk& chunk : control.channel().take()) {
      if (chunk.stream == Stream::kOutput) outcome.output += chunk.data;
      if (chunk.stream == Stream::kRecords && request.verify) outcome.records.at(chunk.index) += chunk.data;
      if (chunk.stream == Stream::kError) outcome.errors += chunk.data + '\n';
    }
  });
  control.channel().feed(records);
  control.channel().endFeed();
  outcome.summary = runScan(request, control);
  return outcome;
}

Outcome verifyAll(Request request, const std::vector<std::string>& mdts,
                  const std::vector<std::string>& osts) {
  using verify::Output;
  using verify::Step;
  verify::Scope& scope = request.verify.emplace();
  scope.layout = scope.names = scope.scrub = true;
  scope.fsname = "testfs";
  scope.mdts = scope.osts = {0, 1};
  scope.bucketBits = 3;
  scope.suspects = "\xff";
  static const int facts = ::memfd_create("facts", MFD_CLOEXEC);
  require(::ftruncate(facts, 0) == 0 && ::lseek(facts, 0, SEEK_SET) == 0, "the file of facts can be emptied");
  scope.factsFile = facts;
  Outcome outcome;
  const auto sent = [&](Output output) { return outcome.records.at(static_cast<size_t>(output)); };
  const auto finishes = [&](Step step, const std::vector<std::string>& paths, const std::string& input) {
    scope.step = step;
    request.devices.clear();
    for (const std::string& path : paths) request.devices.push_back({path, true, {}});
    outcome = scan(request, input);
    return outcome.says(R"("ending":"finished")");
  };
  for (const Step step : {Step::kSum, Step::kGather}) {
    if (!finishes(step, osts, {}) || !finishes(step, mdts, sent(Output::kForMdts))) return outcome;
  }
  finishes(Step::kJudge, {}, {});
  outcome.output = sent(Output::kFindings);
  return outcome;
}

void require(bool holds, std::string_view promise, const Outcome& outcome) {
  if (holds) return;
  std::fputs(cat("broken promise: ", promise, "\n", outcome.errors, outcome.summary, "\n").c_str(), stderr);
  std::abort();
}

}  // namespace inoq::fuzz
