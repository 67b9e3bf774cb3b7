// Where the readers of a target put what they see: hashes in the sum step, and facts in the gather step.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "engine/engine.h"
#include "verify/hashes.h"
#include "verify/scope.h"

namespace inoq::verify {

void send(Control& control, Output output, std::string data);

void sendAndClear(Control& control, Output output, std::string& data);

// A check that could not be made, as Gap in runtime/addon/verify-types.ts.
void sendGap(Control& control, std::string_view cause, uint32_t index, uint64_t count);

// One thread's page. A reader may call all of these in either step.
class alignas(kCacheLine) LedgerPage {
 public:
  LedgerPage(const Scope& scope, Control& control);

  void credit(Key key, uint64_t hash) {
    if (sums_.empty()) return;
    // The bucket is seldom in the CPU's cache, so it is fetched for a while.
    Posting& oldest = postings_[next_++ % postings_.size()];
    sums_[oldest.bucket] += oldest.hash;
    oldest = {key >> shift_, hash};
    prefetchLine(&sums_[oldest.bucket]);
  }
  void debit(Key key, uint64_t hash) { credit(key, -hash); }
  // The judge has to look at it.
  void doubt(Key key) { credit(key, relation::doubt(key)); }

  bool wants(Key key) const {
    const uint32_t bucket = key >> shift_;
    return !suspects_.empty() && (suspects_[bucket / 8] >> bucket % 8 & 1) != 0;
  }
  template <class Fact>
  void tell(const Subject& subject, uint32_t target, const Fact& fact, std::string_view tail = {}) {
    constexpr size_t kChunk = size_t{60} * 1024;
    if (suspects_.empty()) return;
    putFact(facts_, subject, target, fact, tail);
    if (facts_.size() >= kChunk) sendFacts();
  }

 private:
  friend class Ledger;

  void sendFacts();

  struct Posting {
    uint32_t bucket = 0;
    uint64_t hash = 0;
  };

  Control& control_;
  int factsFile_;
  uint32_t shift_;
  std::string_view suspects_;
  std::vector<uint64_t> sums_;
  std::array<Posting, 8> postings_{};
  size_t next_ = 0;
  std::string facts_;
};

class Ledger {
 public:
  Ledger(const Scope& scope, Engine& engine);

  LedgerPage& of(const EngineThread& thread) { return pages_[thread.index]; }
  // For the work between passes, when no other thread runs.
  LedgerPage& first() { return pages_.front(); }
  // Sends the sums, or the last facts.
  void close();

 private:
  std::vector<LedgerPage> pages_;
};

}  // namespace inoq::verify
