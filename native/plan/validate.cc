#include "plan/validate.h"

#include <algorithm>

namespace inoq {
namespace {

constexpr Int128 kUnbounded = Int128{1} << 126;
constexpr Int128 kWidest = 65535;
constexpr size_t kMostKeys = 16;

bool within(Int128 number, Int128 low, Int128 high) { return number >= low && number <= high; }

bool hasNumbers(const Operation& operation, size_t count, Int128 low = 0, Int128 high = UINT64_MAX) {
  return operation.numbers.size() == count &&
         std::ranges::all_of(operation.numbers, [&](Int128 number) { return within(number, low, high); });
}

bool hasRanges(const Operation& operation) {
  const std::vector<Int128>& bounds = operation.numbers;
  return bounds.size() % 2 == 0 && hasNumbers(operation, bounds.size(), -kUnbounded, kUnbounded) &&
         std::ranges::is_sorted(bounds);
}

bool isNumberTest(const Operation& test) {
  return test.op == Op::kRange     ? hasRanges(test)
         : test.op == Op::kBits    ? hasNumbers(test, 2)
         : test.op == Op::kAnyBits ? hasNumbers(test, 1)
                                   : false;
}

bool isPattern(const Operation& part) {
  switch (part.op) {
    case Op::kLiteral: return part.strings.size() == 1;
    case Op::kGlob: return part.strings.size() == 4 && hasNumbers(part, 1, 0, kGlobShapeCount - 1);
    case Op::kRegex:
      return (part.strings.size() == 1 || part.strings.size() == 3) &&
             hasNumbers(part, 1, 0, kRegexSyntaxCount - 1);
    default: return false;
  }
}

bool canBeShown(const Operation& part) {
  const FieldKind kind = specOf(part.field).kind;
  return kind != FieldKind::kKey && kind != FieldKind::kComponent;
}

bool isDirective(const Operation& part) {
  if (part.op == Op::kText) return part.strings.size() == 1;
  const bool needsString = specOf(part.field).kind == FieldKind::kTime || part.field == Field::kXattrValue;
  return part.op == Op::kShow && canBeShown(part) && hasNumbers(part, 2, -1, kWidest) &&
         (!needsString || part.strings.size() == 1);
}

bool isAttribute(const Operation& part) {
  return part.op == Op::kAttribute && canBeShown(part) && part.strings.size() == 1;
}

bool isKey(const Operation& part) {
  return part.op == Op::kKey && (part.field != Field::kDirectory || hasNumbers(part, 1));
}

}  // namespace

bool isValidPruning(std::span<const Instruction> instructions) {
  const auto isPruned = [](const Instruction& one) { return one.operation.op == Op::kPruned; };
  const auto first = std::ranges::find_if(instructions, isPruned);
  if (first == instructions.end()) return false;
  const uint64_t start = first->operation.count(0);
  const uint64_t goal = first->operation.count(1);
  if (start == 0 || start > goal || goal >= instructions.size()) return false;
  const auto leadsThere = [&](uint32_t target) { return target >= start && target <= goal; };
  const auto isForFiles = [&](const Instruction& one) {
    return one.operation.op != Op::kPrune && (!isPruned(one) || one.operation == first->operation) &&
           !leadsThere(one.yes) && !leadsThere(one.no);
  };
  const auto isForDirectories = [&](const Instruction& one) { return !one.isAction && !isPruned(one); };
  return std::ranges::all_of(instructions.first(start), isForFiles) &&
         std::ranges::all_of(instructions.subspan(start, goal - start), isForDirectories);
}

bool isValid(const Operation& operation, size_t outputCount) {
  const FieldKind kind = specOf(operation.field).kind;
  const bool isNumeric = kind == FieldKind::kNumber || kind == FieldKind::kTime;
  const bool hasOutput = hasNumbers(operation, 1, 0, static_cast<Int128>(outputCount) - 1);
  const bool hasReport = hasNumbers(operation, 1, 0, UINT32_MAX);
  const auto partsAre = [&](auto check) { return std::ranges::all_of(operation.parts, check); };
  switch (operation.op) {
    case Op::kRange:
    case Op::kBits:
    case Op::kAnyBits: return isNumeric && isNumberTest(operation);
    case Op::kAge: return kind == FieldKind::kTime && hasRanges(operation);
    case Op::kMatch: return kind == FieldKind::kText && partsAre(isPattern);
    case Op::kXattrMatch: return operation.strings.size() == 2;
    case Op::kXattrRegex:
      return operation.parts.size() == 2 &&
             partsAre([](const Operation& part) { return part.op == Op::kRegex && isPattern(part); });
    case Op::kComponent:
      return partsAre([](const Operation& part) {
        return specOf(part.field).kind == FieldKind::kComponent && isNumberTest(part);
      });
    case Op::kMirrorWithout: return hasRanges(operation);
    case Op::kFid: return hasNumbers(operation, operation.numbers.size(), 0, (Int128{1} << 96) - 1);
    case Op::kAccess: return hasNumbers(operation, 1, 0, 7);
    case Op::kSameFile: return hasNumbers(operation, 2);
    case Op::kUnknown: return isNumeric || kind == FieldKind::kText;
    case Op::kOwnsBlock:
    case Op::kLimit: return hasNumbers(operation, 1);
    case Op::kSkip: return hasNumbers(operation, 1, 0, 100);
    case Op::kUnder:
      return partsAre([](const Operation& part) {
        return part.op == Op::kPlaces && hasNumbers(part, 2, 0, 1) && !part.strings.empty();
      });
    case Op::kUnderMarker: return operation.strings.size() == 1;
    case Op::kPruned: return hasNumbers(operation, 2, 0, UINT32_MAX);
    case Op::kPrune:
    case Op::kEmpty:
    case Op::kNoUser:
    case Op::kNoGroup:
    case Op::kQuit: return true;
    case Op::kPrint: return hasOutput && partsAre(isDirective);
    case Op::kJson:
    case Op::kCsv:
    case Op::kParquet: return hasOutput && partsAre(isAttribute);
    case Op::kEmit: return partsAre(isAttribute);
    // A dry run describes these on output 0.
    case Op::kDelete: return outputCount > 0;
    case Op::kExec:
    case Op::kExecBatch: return outputCount > 0 && !operation.strings.empty();
    case Op::kCount:
    case Op::kSubtrees:
    case Op::kNcdu: return hasReport;
    case Op::kPrintEach:
      return hasReport && static_cast<size_t>(std::ranges::count_if(operation.parts, isKey)) <= kMostKeys &&
             partsAre([](const Operation& part) { return isKey(part) || isDirective(part); });
    case Op::kOldest: return kind == FieldKind::kTime && hasNumbers(operation, 2) && operation.numbers[1] > 0;
    case Op::kSummarize: return hasReport && operation.parts.size() <= kMostKeys && partsAre(isKey);
    case Op::kTop: return isNumeric && hasNumbers(operation, 2, 0, UINT32_MAX);
    default: return false;  // a part
  }
}

}  // namespace inoq
