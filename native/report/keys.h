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

  [[gnu::always_inline]] Code codeOf(Record& record) {
    const auto own = ownNumber(field_, record.inode());
    return own ? *own : derivedCode(record);
  }
  // The key dir:N, which is the only one that needs the path.
  bool isDirectory() const { return field_ == Field::kDirectory; }
  // For that key. `name` is empty unless the file is itself a directory.
  Code codeIn(const Path& directory, std::string_view name);
  // A code means the same to every thread.
  bool hasSharedCodes() const {
    return !hasManyValues() && field_ != Field::kTarget && field_ != Field::kExtension && !isDirectory();
  }
  // For a key with many values: each once, and at least one. Valid until the next call.
  std::span<const Code> codesOf(Record& record);

  // Appends the value as runtime/reports/groups.ts reads it: the key's position, a tag, and what the tag
  // needs.
  void encode(Code code, Buffer& out) const;

 private:
  static constexpr Code kUnknown = UINT64_MAX, kNone = UINT64_MAX - 1;

  // A text that was met lately.
  struct Recent {
    uint64_t head = 0, tail = 0;
    size_t size = 0;
    Code code = 0;
  };

  Code derivedCode(Record& record);
  Code nameCode(Record& record);
  Code ageCode(Field time, Record& record) const;
  Code directoryCode(const Path& path, bool isDirectory);
  Code intern(std::string_view text);

  Field field_;
  uint8_t position_;
  uint64_t depth_;
  Int128 now_;
  std::vector<Code> codes_;
  Arena arena_;
  std::vector<std::string_view> texts_;
  std::unordered_map<std::string_view, Code> codeByText_;
  std::vector<Recent> recent_;  // by a cheap hash
  Buffer text_, outline_;
};

}  // namespace inoq::report
