// A printer's draft is a row of cells: a byte for the length, and the text of one value. What is the same for
// every file is left out, so that waiting files take little room.
#pragma once

#include <algorithm>
#include <cstdint>

#include "base/buffer.h"
#include "plan/program.h"

namespace inoq {

// `write` appends the text, and returns whether it could. False also if that is too long.
template <class Write>
bool appendCell(Buffer& draft, const Write& write) {
  draft.append('\0');
  const size_t start = draft.size();
  const bool isWritten = write();
  draft.data()[start - 1] = static_cast<char>(draft.size() - start);
  return isWritten && draft.size() - start <= UINT8_MAX;
}

inline std::string_view takeCell(std::string_view& draft) {
  const std::string_view text(draft.data() + 1, static_cast<uint8_t>(draft[0]));
  draft.remove_prefix(1 + text.size());
  return text;
}

// Its cell holds the file's name.
inline bool isWholePath(const Operation& part) {
  return part.field == Field::kPath || part.field == Field::kPathBelowRoot;
}

inline bool canBeDrafted(const std::vector<Operation>& parts) {
  return std::ranges::all_of(parts, [](const Operation& part) {
    return isWholePath(part) || (specOf(part.field).reads & (attr::kName | attr::kPath)) == 0;
  });
}

}  // namespace inoq
