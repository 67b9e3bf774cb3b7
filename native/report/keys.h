// The keys of -summarize. While a scan runs, each value is one number, its code.
#pragma once

#include <unordered_map>
#include <vector>

#include "base/arena.h"
#include "plan/fields.h"
#include "plan/settings.h"

namespace inoq::report {

using Code = uint64_t;

// One thread's reader of one key. Texts are numbered as they are met.
class Key {
 public:
  Key(const Operation& part, uint8_t position, const Settings& settings);

  // Whether a file can fall into several groups.
  bool hasManyValues() const { return field_ == Field::kPool || field_ == Field::kOst; }
  // 0 unless it is the key of a histogram.
  uint64_t bucketCount() const;

  Code codeOf(Record& record) {
    const auto own = ownNumber(field_, record.inode());
    return own ? *own : derivedCode(record);
  }
  // For a key with many values: each once, and at least one. Valid until the next call.
  std::span<const Code> codesOf(Record& record);

  // Appends the value as runtime/reports/groups.ts reads it: the key's position, a tag, and what the tag
  // needs.
  void encode(Code code, Buffer& out) const;

 private:
  static constexpr Code kUnknown = UINT64_MAX, kNone = UINT64_MAX - 1;

  Code derivedCode(Record& record);
  Code nameCode(Record& record);
  Code ageCode(Field time, Record& record) const;
  Code intern(std::string_view text);

  Field field_;
  uint8_t position_;
  uint64_t depth_;
  Int128 now_;
  std::vector<Code> codes_;
  Arena arena_;
  std::vector<std::string_view> texts_;
  std::unordered_map<std::string_view, Code> codeByText_;
  Code latest_ = 0;
};

}  // namespace inoq::report
