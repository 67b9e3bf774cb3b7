// What came of -delete and -exec, for the closing lines.
#pragma once

#include <atomic>
#include <cstdint>

#include "base/json.h"

namespace inoq {

// As `deleted` and `spared` of a NativeSummary.
struct ActionCounts {
  using Count = std::atomic<uint64_t>;

  std::atomic<bool> hasDelete{false};
  Count files{0}, directories{0}, bytes{0}, unsized{0};
  Count noSingleName{0}, unchecked{0}, staleLinks{0}, refused{0};

  void writeTo(JsonWriter& json) const {
    if (hasDelete) {
      json.key("deleted").open('{');
      json.key("files").number(files.load());
      json.key("directories").number(directories.load());
      json.key("bytes").number(bytes.load());
      json.key("unsized").number(unsized.load());
      json.close('}');
    }
    json.key("spared").open('{');
    json.key("noSingleName").number(noSingleName.load());
    json.key("unchecked").number(unchecked.load());
    json.key("staleLinks").number(staleLinks.load());
    json.key("refused").number(refused.load());
    json.close('}');
  }
};

}  // namespace inoq
