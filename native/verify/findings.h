// What the rules conclude. Findings wait here until it is known which of them hide others.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>

#include "io/spool.h"
#include "verify/path_steps.h"
#include "verify/scope.h"

namespace inoq::verify {

std::string textOf(Fid fid);
std::string textOf(const StoredFid& stored);

// A path, as far as it can be had: that of `fid`, and below it `name` unless that is empty.
struct Place {
  Fid fid;
  std::string_view name{};
};

struct Account {
  uint32_t uid = 0;
  uint32_t gid = 0;
};

struct Finding {
  std::string_view kind;  // as in runtime/verify/kinds.ts
  Fid fid;                // unset if nothing tells it
  std::string target;
  std::optional<std::string> path;
  std::optional<Account> owner;
  std::string detail;
  // Of the findings with one cause, only one is shown.
  uint64_t cause = 0;
  // It is not shown if one of these causes has been found.
  std::array<uint64_t, 2> hiddenBy{};
};

class Findings {
 public:
  explicit Findings(Allowance& allowance) : spool_(allowance) {}

  // For the findings that follow: their bucket, and a hash of the change times of what they concern.
  void concern(uint32_t bucket, uint32_t changed) { bucket_ = bucket, changed_ = changed; }
  void add(const Finding& finding);
  // A cause that is no finding itself.
  void addCause(uint64_t cause) { firstOfCause_.try_emplace(cause, UINT64_MAX); }
  // Damage keeps a suspect from being judged.
  void addUndecided() { ++undecided_; }

  // As lines of JSON: NativeFinding in runtime/addon/verify-types.ts.
  void send(Control& control);

 private:
  struct Header {
    uint64_t cause;
    uint64_t rank;
    std::array<uint64_t, 2> hiddenBy;
  };

  bool isShown(const Header& header);

  Spool spool_;
  std::string chunk_;
  std::unordered_map<uint64_t, uint64_t> firstOfCause_;  // its rank
  uint32_t bucket_ = 0;
  uint32_t changed_ = 0;
  uint64_t undecided_ = 0;
};

}  // namespace inoq::verify
