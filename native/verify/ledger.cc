#include "verify/ledger.h"

#include <utility>

#include "base/json.h"
#include "verify/facts_file.h"

namespace inoq::verify {

void send(Control& control, Output output, std::string data) {
  if (!data.empty()) control.channel().send(Stream::kRecords, static_cast<uint32_t>(output), std::move(data));
}

void sendAndClear(Control& control, Output output, std::string& data) {
  send(control, output, data);
  data.clear();
}

void sendGap(Control& control, std::string_view cause, uint32_t index, uint64_t count) {
  Buffer out;
  JsonWriter json(out);
  json.open('{');
  json.key("cause").string(cause);
  json.key("index").number(index);
  json.key("count").number(count);
  json.close('}');
  send(control, Output::kGaps, std::string(out.view()));
}

LedgerPage::LedgerPage(const Scope& scope, Control& control)
    : control_(control), factsFile_(scope.factsFile), shift_(kKeyBits - scope.bucketBits) {
  if (scope.step == Step::kSum) {
    sums_.resize(size_t{1} << scope.bucketBits);
  } else {
    suspects_ = scope.suspects;
  }
}

void LedgerPage::sendFacts() {
  if (factsFile_ < 0 || facts_.empty()) return sendAndClear(control_, Output::kFacts, facts_);
  appendFacts(factsFile_, facts_);
  facts_.clear();
}

Ledger::Ledger(const Scope& scope, Engine& engine) {
  pages_.reserve(engine.threadCount());
  while (pages_.size() < engine.threadCount()) pages_.emplace_back(scope, engine.control());
}

void Ledger::close() {
  std::vector<uint64_t>& total = first().sums_;
  for (LedgerPage& page : pages_) {
    page.sendFacts();
    if (total.empty()) continue;
    for (const LedgerPage::Posting& posting : page.postings_) total[posting.bucket] += posting.hash;
    for (size_t bucket = 0; &page != &first() && bucket < total.size(); ++bucket)
      total[bucket] += page.sums_[bucket];
  }
  constexpr size_t kChunk = size_t{1} << 20;
  const std::string_view bytes = Bytes(total.data(), total.size() * sizeof(uint64_t)).text();
  for (size_t at = 0; at < bytes.size(); at += kChunk)
    send(first().control_, Output::kSums, std::string(bytes.substr(at, kChunk)));
}

}  // namespace inoq::verify
