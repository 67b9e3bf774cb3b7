// Stands where Node does: starts scans, and takes what they send.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "scan/request.h"

namespace inoq::fuzz {

struct Outcome {
  std::string summary;
  std::string output;
  std::string errors;
  std::array<std::string, 7> records;  // of a step of verify, by their index

  bool says(std::string_view text) const { return summary.find(text) != std::string::npos; }
};

// A file that seeds.ts has written.
std::string fixture(std::string_view name);
// The compiled expressions of seeds.ts. The first prints everything about every file.
const std::vector<std::string>& programs();

// A dry run with four outputs, of which the first is kept. The bits of `options` are the settings.
Request requestFor(std::string_view program, uint8_t options);
// `records` is fed to a replay.
Outcome scan(const Request& request, std::string_view records = {});

// Runs all steps of verify with every bucket suspect, on the MDTs and OSTs of "testfs". The outcome is the
// judge's, with the findings as its output, or that of the first step that did not finish.
Outcome verifyAll(Request request, const std::vector<std::string>& mdts,
                  const std::vector<std::string>& osts);

// Aborts, which is how a fuzzer learns of a wrong answer.
void require(bool holds, std::string_view promise, const Outcome& outcome = {});

}  // namespace inoq::fuzz
