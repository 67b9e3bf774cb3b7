#include "act/tested_values.h"

#include "base/assert.h"

namespace inoq {
namespace {

// Errs towards yes.
bool mayMatchPrefix(Op kind, std::string_view pattern, std::string_view prefix) {
  if (kind == Op::kRegex) return true;
  const size_t wildcard = kind == Op::kLiteral ? std::string_view::npos : pattern.find_first_of("*?[\\");
  const std::string_view head = pattern.substr(0, wildcard);
  return head.starts_with(prefix) || (wildcard != std::string_view::npos && prefix.starts_with(head));
}

void addXattrPattern(TestedValues& tested, Op kind, std::string_view pattern) {
  for (size_t i = 0; i < kHideableXattrs.size(); ++i)
    tested.xattrFamilies[i] |= mayMatchPrefix(kind, pattern, kHideableXattrs[i].prefix);
}

}  // namespace

TestedValues TestedValues::of(const Program& program, uint32_t start, uint32_t end) {
  INOQ_ASSERT(start <= end && end < program.size());
  TestedValues tested;
  for (uint32_t index = start; index < end; ++index) {
    if (program[index].isAction) continue;
    const Operation& test = program[index].operation;
    tested.attrs |= program[index].reads;
    tested.project |= test.field == Field::kProjid;
    if (test.field == Field::kFlags) {
      const bool hasMask = test.op == Op::kBits || test.op == Op::kAnyBits;
      tested.inodeFlags |= hasMask ? static_cast<uint32_t>(test.numbers[0]) : UINT32_MAX;
    }
    if (test.op == Op::kXattrMatch) addXattrPattern(tested, Op::kGlob, test.strings[0]);
    if (test.op == Op::kXattrRegex) addXattrPattern(tested, Op::kRegex, test.parts[0].strings[0]);
    if (test.field == Field::kXattrName) {
      for (const Operation& part : test.parts) addXattrPattern(tested, part.op, part.strings[0]);
    }
  }
  return tested;
}

}  // namespace inoq
