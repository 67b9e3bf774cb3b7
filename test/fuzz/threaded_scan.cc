// Runs every program on large images with many threads, for ThreadSanitizer to watch.
#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "host.h"

using namespace inoq;
using namespace inoq::fuzz;

namespace {

std::vector<std::string_view> sortedLines(std::string_view text) {
  std::vector<std::string_view> lines;
  for (size_t end = 0; (end = text.find('\n')) != std::string_view::npos; text.remove_prefix(end + 1)) {
    lines.push_back(text.substr(0, end));
  }
  std::sort(lines.begin(), lines.end());
  return lines;
}

// Returns the number of lines printed.
size_t compare(Request request) {
  const Outcome alone = scan(request);
  request.threads = 8;
  const Outcome together = scan(request);
  require(together.errors.empty() && !together.says(R"("ending":"failed")"), "the scan succeeds", together);
  const auto lines = sortedLines(together.output);
  require(together.says(R"("ending":"quit")") || lines == sortedLines(alone.output),
          "the answer does not depend on the number of threads", together);
  return lines.size();
}

}  // namespace

int main() {
  const std::vector<std::vector<std::string>> sets{
      {"ext4"}, {"mdt0"}, {"mdt0", "mdt1", "ost0", "ost1"}, {"ost0"}};
  for (const auto& names : sets) {
    size_t lines = 0;
    for (size_t index = 0; index < programs().size(); ++index) {
      Request request = requestFor(programs()[index], static_cast<uint8_t>(index % 8));
      request.io.cacheBudget = index % 2 == 0 ? 0 : UINT64_MAX;
      // Past the cache, reads end on other threads. Both kinds of queue get their turn.
      request.io.direct = index % 3 == 0;
      ::setenv("INOQ_READS", index % 2 == 0 ? "aio" : "pread", 1);
      for (const std::string& name : names) request.devices.push_back({fixture("large/" + name), true, {}});
      lines += compare(request);
    }
    require(lines > 0, "the scans list files");
    std::printf("%s and %zu more: %zu lines, no race\n", names[0].c_str(), names.size() - 1, lines);
  }

  // The names in these images ignore the hashes of their shards.
  const auto findingsWith = [](uint32_t threads) {
    Request request;
    request.threads = threads;
    return verifyAll(request, {fixture("large/mdt0"), fixture("large/mdt1")},
                     {fixture("large/ost0"), fixture("large/ost1")});
  };
  const Outcome alone = findingsWith(1), together = findingsWith(8);
  require(!alone.output.empty() && sortedLines(alone.output) == sortedLines(together.output),
          "the findings do not depend on the number of threads", together);
  std::printf("verify: %zu findings, no race\n", sortedLines(together.output).size());
}
