#include "plan/tests.h"

#include "plan/fields.h"
#include "plan/through_mount.h"

namespace inoq {
namespace {

// One value that passes settles a test, however many others are unknown.
Truth anyOf(bool passed, Cause unknown) {
  return passed ? Truth::kTrue : unknown != 0 ? Truth::kUnknown : Truth::kFalse;
}

Truth truthOf(const Fact<bool>& fact) { return anyOf(fact.known && fact.value, fact.unknown); }

Truth testNameless(const Account& account, Record& record) {
  if (!account.isUnknown) return anyOf(!account.name, 0);
  record.causes |= cause::kAccount;
  return Truth::kUnknown;
}

Truth testNumber(const NumberTest& test, Record& record) {
  if (specOf(test.field()).kind == FieldKind::kTime) {
    const Fact<Time> time = timeOf(test.field(), record);
    return anyOf(time.known && test.passes(time->totalNanos()), time.unknown);
  }
  bool passed = false;
  const auto goesOn = [&](uint64_t value) { return !(passed = test.passes(value)); };
  const Cause unknown =
      test.field() == Field::kOst ? forEachOst(record, goesOn) : forEachNumber(test.field(), record, goesOn);
  return anyOf(passed, unknown);
}

Truth testText(Field field, const PatternSet& patterns, Record& record, MatchScratch& scratch) {
  bool passed = false;
  const Cause unknown = forEachText(
      field, record, [&](std::string_view text) { return !(passed = patterns.matches(text, scratch)); });
  return anyOf(passed, unknown);
}

// What is known of a path may decide the test, although the rest is not.
Truth testPaths(const PatternSet& patterns, Record& record, MatchScratch& scratch) {
  const Cause before = record.causes;
  Truth truth = Truth::kFalse;
  for (const Path& path : record.paths()) {
    truth =
        either(truth, path.unknown == 0      ? anyOf(patterns.matches(path.text, scratch), 0)
                      : path.outline.empty() ? Truth::kUnknown
                                             : patterns.judge(path.knownStart(), path.knownEnd(), scratch));
    if (truth == Truth::kTrue) break;
  }
  if (truth != Truth::kUnknown) record.causes = before | (record.causes & cause::kNotFinal);
  return truth;
}

Truth testDepths(const NumberTest& test, Record& record) {
  Truth truth = Truth::kFalse;
  for (const Path& path : record.paths()) {
    truth = either(truth, path.hasExactDepth()   ? anyOf(test.passes(path.leastDepth()), 0)
                          : path.outline.empty() ? Truth::kUnknown
                                                 : test.judgeAtLeast(path.leastDepth()));
  }
  return truth;
}

Truth testXattr(const Operation& operation, Record& record, MatchScratch& scratch) {
  const auto matches = [&](size_t operand, std::string_view text) {
    return operation.op == Op::kXattrRegex ? scratch.regex(operation.parts[operand], text)
                                           : scratch.glob(operation.strings[operand], text, false);
  };
  bool passed = false;
  const Cause unknown = record.forEachXattr([&](std::string_view name, FunctionRef<std::string_view()> load) {
    if (!matches(0, name)) return true;
    std::string_view value = load();
    if (value.ends_with('\0')) value.remove_suffix(1);  // as C programs store text
    return !(passed = matches(1, value));
  });
  return anyOf(passed, unknown);
}

Truth testComponent(std::span<const NumberTest> tests, Record& record) {
  const auto& layout = record.layout();
  // A directory's layout is a template, of which nothing is instantiated.
  const uint32_t cleared = record.inode().isDirectory() ? lustre::Component::kInstantiated : 0;
  const auto passesAll = [&](const lustre::Component& component) {
    return std::ranges::all_of(tests, [&](const NumberTest& test) {
      return test.passes(test.field() == Field::kComponentStart ? component.start
                         : test.field() == Field::kComponentEnd ? component.end
                                                                : component.flags & ~cleared);
    });
  };
  const bool isForeign = layout->kind() == lustre::Layout::Kind::kForeign;
  return anyOf(!isForeign && std::ranges::any_of(layout->components(), passesAll), layout.unknown);
}

Truth testMirrorWithout(const NumberTest& osts, Record& record) {
  if (!record.inode().isRegular()) return Truth::kFalse;
  const auto& layout = record.layout();
  return anyOf(layout->hasMirrorWithout([&](uint32_t ost) { return osts.passes(ost); }), layout.unknown);
}

Truth testFid(std::span<const Int128> fids, Record& record) {
  const auto isListed = [&](const Fact<lustre::Fid>& fid) {
    return fid.known && std::ranges::binary_search(fids, Int128{fid->seq} << 32 | fid->oid);
  };
  const auto self = record.selfFid();
  const auto file = record.fileFid();
  return anyOf(isListed(self) || isListed(file), self.unknown | file.unknown);
}

Truth testSameFile(const Operation& operation, Record& record) {
  const std::vector<uint64_t>& ids = record.origin().mount->ids;
  if (std::ranges::find(ids, operation.count(0)) == ids.end()) return Truth::kFalse;
  if (!record.origin().isLustre()) return anyOf(record.inode().number() == operation.count(1), 0);
  const auto fid = record.fileFid();
  return anyOf(fid.known && fid->clientInodeNumber() == operation.count(1), fid.unknown);
}

Truth testEnclosed(size_t slot, Record& record) {
  Truth truth = Truth::kFalse;
  for (size_t link = 0, count = record.links().size(); link < count && truth != Truth::kTrue; ++link)
    truth = either(truth, truthOf(record.isEnclosed(link, slot)));
  return truth;
}

Truth testUnknown(Field field, Record& record) {
  const FieldKind kind = specOf(field).kind;
  const Cause before = record.causes;
  const Cause unknown = kind == FieldKind::kTime ? timeOf(field, record).unknown
                        : kind == FieldKind::kText
                            ? forEachText(field, record, [](std::string_view) { return true; })
                            : forEachNumber(field, record, [](uint64_t) { return true; });
  // Nothing is withheld for this value's sake.
  record.causes = before | (record.causes & cause::kNotFinal);
  return (unknown & (cause::kNotFinal | cause::kUnasked)) != 0 ? Truth::kUnknown : anyOf(unknown != 0, 0);
}

}  // namespace

NumberTest::NumberTest(const Operation& operation, const Settings& settings)
    : bounds_(operation.numbers), field_(operation.field) {
  if (operation.op == Op::kAge) {
    const Int128 clock = operation.has(flag::kDayStart) ? settings.endOfDay : settings.now;
    for (Int128& bound : bounds_) bound = clock - bound;
    std::ranges::reverse(bounds_);
  }
  kind_ = operation.op == Op::kBits      ? Kind::kBits
          : operation.op == Op::kAnyBits ? Kind::kAnyBits
          : bounds_.size() == 2          ? Kind::kOneRange
                                         : Kind::kRanges;
  if (kind_ != Kind::kRanges) {
    low_ = bounds_.front();
    high_ = bounds_.back();
  }
}

Truth NumberTest::judgeAtLeast(uint64_t least) const {
  if (kind_ == Kind::kBits || kind_ == Kind::kAnyBits) return Truth::kUnknown;
  const bool passed = passes(least);
  for (const Int128 bound : bounds_) {
    for (const Int128 value : {bound, bound + 1}) {
      if (value > least && value <= UINT64_MAX && passes(value) != passed) return Truth::kUnknown;
    }
  }
  return anyOf(passed, 0);
}

Tests::Tests(const Program& program, const Settings& settings) : program_(program), bound_(program.size()) {
  for (uint32_t index = 0; index < program.size(); ++index) {
    const Operation& operation = program[index].operation;
    Bound& bound = bound_[index];
    switch (operation.op) {
      case Op::kRange:
      case Op::kAge:
      case Op::kBits:
      case Op::kAnyBits:
        bound.isNumeric = true;
        bound.numbers.emplace_back(operation, settings);
        break;
      case Op::kMirrorWithout: bound.numbers.emplace_back(operation, settings); break;
      case Op::kComponent:
        for (const Operation& part : operation.parts) bound.numbers.emplace_back(part, settings);
        break;
      case Op::kXattrRegex:  // only to refuse a bad pattern before the scan
      case Op::kMatch: bound.patterns = std::make_unique<PatternSet>(operation.parts); break;
      case Op::kUnder:
      case Op::kUnderMarker:
      case Op::kPruned: bound.slot = slotFor(index); break;
      case Op::kFid:
        bound.fids = operation.numbers;
        std::ranges::sort(bound.fids);
        break;
      default: break;
    }
  }
}

size_t Tests::slotFor(uint32_t index) {
  const auto isSame = [&](uint32_t other) { return program_[other].operation == program_[index].operation; };
  const auto slot =
      static_cast<size_t>(std::ranges::find_if(enclosureTests_, isSame) - enclosureTests_.begin());
  if (slot == enclosureTests_.size()) enclosureTests_.push_back(index);
  return slot;
}

Truth Tests::judgeBelow(uint32_t index, std::string_view prefix, TestScratch& scratch) const {
  // Many patterns are matched through an index, but judged one by one.
  constexpr size_t kMostToJudge = 32;
  const Operation& operation = program_[index].operation;
  if (operation.field == Field::kDepth && bound_[index].isNumeric)
    return bound_[index].numbers[0].judgeAtLeast(1 + static_cast<uint64_t>(std::ranges::count(prefix, '/')));
  const bool isPathTest = operation.op == Op::kMatch && operation.field == Field::kPath;
  return isPathTest && operation.parts.size() <= kMostToJudge
             ? bound_[index].patterns->judge(prefix, {}, scratch.matching)
             : Truth::kUnknown;
}

Truth Tests::evaluate(uint32_t index, Record& record, TestScratch& scratch) const {
  const Bound& bound = bound_[index];
  const Operation& operation = program_[index].operation;
  if (bound.isNumeric) {
    return operation.field == Field::kDepth ? testDepths(bound.numbers[0], record)
                                            : testNumber(bound.numbers[0], record);
  }
  switch (operation.op) {
    case Op::kMatch:
      return operation.field == Field::kPath
                 ? testPaths(*bound.patterns, record, scratch.matching)
                 : testText(operation.field, *bound.patterns, record, scratch.matching);
    case Op::kXattrRegex:
    case Op::kXattrMatch: return testXattr(operation, record, scratch.matching);
    case Op::kComponent: return testComponent(bound.numbers, record);
    case Op::kMirrorWithout: return testMirrorWithout(bound.numbers[0], record);
    case Op::kFid: return testFid(bound.fids, record);
    case Op::kSameFile: return testSameFile(operation, record);
    case Op::kUnder:
    case Op::kUnderMarker:
    case Op::kPruned: return testEnclosed(bound.slot, record);
    case Op::kEmpty: return truthOf(record.isEmpty());
    case Op::kNoUser: return testNameless(scratch.accounts.user(record.inode().uid()), record);
    case Op::kNoGroup: return testNameless(scratch.accounts.group(record.inode().gid()), record);
    case Op::kUnknown: return testUnknown(operation.field, record);
    case Op::kAccess: return truthOf(grantsAccess(record, static_cast<int>(operation.count(0))));
    case Op::kOwnsBlock: return truthOf(record.ownsBlock(operation.count(0)));
    default: return Truth::kUnknown;
  }
}

}  // namespace inoq
