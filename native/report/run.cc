#include "report/run.h"

#include <algorithm>
#include <utility>

#include "base/bytes.h"

namespace inoq::report {
namespace {

constexpr size_t kLengthSize = sizeof(uint32_t);

void appendDecimal(Buffer& out, Sum number) {
  if (number <= UINT64_MAX) return out.appendNumber(static_cast<uint64_t>(number));
  appendDecimal(out, number / 10);
  out.append(static_cast<char>('0' + number % 10));
}

}  // namespace

void Run::add(std::string_view key, std::string_view body) {
  starts_.push_back(bytes_.size());
  for (const std::string_view text : {key, body}) {
    const auto length = static_cast<uint32_t>(text.size());
    bytes_.append(Bytes(&length, kLengthSize).text());
    bytes_.append(text);
  }
}

std::string_view Run::textAt(size_t start) const {
  return bytes_.view().substr(start + kLengthSize, Bytes(bytes_.view()).u32(start));
}

std::string_view Run::entryAt(size_t start) const {
  const size_t keySize = kLengthSize + textAt(start).size();
  return bytes_.view().substr(start, keySize + kLengthSize + textAt(start + keySize).size());
}

void Run::takeFrom(Run& other) {
  for (const size_t start : other.starts_) starts_.push_back(bytes_.size() + start);
  bytes_.append(other.bytes_.view());
  other.starts_.clear();
  other.bytes_.clear();
}

std::string Run::keepFirst(size_t count) {
  std::ranges::nth_element(starts_, starts_.begin() + static_cast<ptrdiff_t>(count - 1), keyOrder());
  starts_.resize(count);
  Buffer kept;
  for (size_t& start : starts_) kept.append(entryAt(std::exchange(start, kept.size())));
  bytes_ = std::move(kept);
  return std::string(textAt(starts_.back()));
}

void Run::send(Channel& channel, uint32_t report) {
  std::ranges::sort(starts_, keyOrder());
  std::string chunk;
  for (const size_t start : starts_) {
    const std::string_view entry = entryAt(start);
    if (!chunk.empty() && chunk.size() + entry.size() > kChunkSize)
      channel.send(Stream::kReport, report, std::exchange(chunk, {}));
    chunk.append(entry);
  }
  if (!chunk.empty()) channel.send(Stream::kReport, report, std::move(chunk));
  starts_.clear();
  bytes_.clear();
}

void appendWord(Buffer& body, Sum number) {
  appendDecimal(body, number);
  body.append(' ');
}

void appendWord(Buffer& body, const Fact<uint64_t>& number) {
  if (!number.known) return body.append("? ");
  appendWord(body, number.value);
}

void appendSignedWord(Buffer& body, const Fact<int64_t>& number) {
  if (!number.known) return body.append("? ");
  body.appendNumber(number.value);
  body.append(' ');
}

}  // namespace inoq::report
