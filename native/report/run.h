// How partial results travel: as runs of entries in the order of their keys, one run to a chunk.
// runtime/reports/runs.ts merges the runs of any number of threads, scans and hosts.
#pragma once

#include <string_view>
#include <vector>

#include "base/buffer.h"
#include "base/channel.h"
#include "plan/settings.h"
#include "record/fact.h"

namespace inoq::report {

using Sum = unsigned __int128;

// An entry is a key, whose bytes give its place, and a body of words. Each has its 32-bit length before it.
class Run {
 public:
  void add(std::string_view key, std::string_view body);
  // Leaves `other` empty.
  void takeFrom(Run& other);
  // Drops all but the first `count` entries in key order, and returns the key of the last. 0 < count <= size.
  std::string keepFirst(size_t count);
  // Leaves the run empty.
  void send(Channel& channel, uint32_t report);

  size_t size() const { return starts_.size(); }
  // With a margin, so that it still fits one chunk; under --memory, one thread's share.
  static size_t capacity(const Settings& settings) {
    return settings.hasMemoryLimit ? kChunkSize / 32 - kChunkSize / 512 : kChunkSize - kChunkSize / 64;
  }
  bool isFull(const Settings& settings = {}) const { return bytes_.size() >= capacity(settings); }

 private:
  static constexpr size_t kChunkSize = size_t{4} << 20;

  std::string_view textAt(size_t start) const;
  std::string_view entryAt(size_t start) const;
  auto keyOrder() const {
    return [this](size_t left, size_t right) { return textAt(left) < textAt(right); };
  }

  Buffer bytes_;
  std::vector<size_t> starts_;
};

// For keys: big-endian, so that bytes sort as numbers do.
template <class Number>
void appendOrdered(Buffer& key, Number number) {
  for (size_t byte = sizeof number; byte-- > 0;) key.append(static_cast<char>(number >> (8 * byte)));
}

// An unsigned number that sorts as the signed one does.
inline Sum ascending(Int128 number) {
  return static_cast<Sum>(number) ^ Sum { 1 } << 127;
}

// For bodies: a decimal number and a space. An unknown value is a question mark.
void appendWord(Buffer& body, Sum number);
void appendWord(Buffer& body, const Fact<uint64_t>& number);
void appendSignedWord(Buffer& body, const Fact<int64_t>& number);

}  // namespace inoq::report
