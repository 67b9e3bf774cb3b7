#include "verify/path_steps.h"

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

namespace inoq::verify {

uint32_t PathSteps::find(Fid fid) const {
  return index_.find(lustre::FidHash()(fid), [&](uint32_t entry) { return entries_[entry].fid == fid; });
}

std::string PathSteps::nameOf(const Entry& entry) const {
  std::string name(entry.nameLength, '\0');
  names_.copy(entry.name, name.size(), name.data());
  return name;
}

void PathSteps::add(Fid fid, const PathStepFact& step, std::string_view name) {
  constexpr size_t kLongestName = 255;
  if (name.size() > kLongestName) throw Damage("a name is too long");
  const auto made = [&] {
    return Entry{fid, step, static_cast<uint16_t>(name.size()), false, names_.add(name)};
  };
  if (const uint32_t number = find(fid); number != HashIndex::kNone) {
    const Entry known = entries_[number];
    const bool isFirst = step.kind != known.step.kind
                             ? step.kind == PathStepFact::kRoot || known.step.kind == PathStepFact::kEncrypted
                         : step.holder != known.step.holder ? step.holder < known.step.holder
                                                            : name < nameOf(known);
    Entry kept = isFirst ? made() : known;
    kept.step.hasOtherHolders =
        known.step.hasOtherHolders | step.hasOtherHolders | flagIf(step.holder != known.step.holder, 1);
    entries_.set(number, kept);
    return;
  }
  entries_.growTo(uint64_t{count_} + 1);
  entries_.set(count_, made());
  index_.add(count_++, [this](uint32_t each) { return lustre::FidHash()(entries_[each].fid); });
  index_.tidy();
}

void PathSteps::need(Fid fid) {
  if (neededCount_ > 0 && needed_[neededCount_ - 1] == fid) return;
  needed_.growTo(uint64_t{neededCount_} + 1);
  needed_.set(neededCount_++, fid);
}

void PathSteps::forEachNeeded(FunctionRef<void(Fid, const PathStepFact&, std::string_view)> visit) {
  for (uint32_t start = 0; start < neededCount_; ++start) {
    for (uint32_t number = find(needed_[start]); number != HashIndex::kNone;) {
      Entry entry = entries_[number];
      if (entry.isVisited) break;
      entry.isVisited = true;
      entries_.set(number, entry);
      visit(entry.fid, entry.step, nameOf(entry));
      number = find(entry.step.holder);
    }
  }
}

void PathSteps::forEach(FunctionRef<void(Fid, const PathStepFact&)> visit) const {
  for (uint32_t number = 0; number < count_; ++number) {
    const Entry entry = entries_[number];
    visit(entry.fid, entry.step);
  }
}

uint32_t PathSteps::loopAt(Fid fid) const {
  const auto rank = [](Fid one, const PathStepFact& step) {
    return std::pair(step.teller != PathStepFact::kAlways, one);
  };
  const std::optional<PathStepFact> first = stepFrom(fid);
  Fid at = fid, mark = fid;
  uint32_t length = 0;
  for (auto step = first; step; step = stepFrom(at)) {
    if (step->kind == PathStepFact::kRoot || step->hasOtherHolders != 0 ||
        rank(at, *step) < rank(fid, *first))
      break;
    at = step->holder;
    ++length;
    if (at == fid) return length;
    // It may hang below a loop. The mark moves at ever longer intervals, so it is then met again.
    if (at == mark) break;
    if (std::has_single_bit(length)) mark = at;
  }
  return 0;
}

std::optional<PathStepFact> PathSteps::stepFrom(Fid fid) const {
  const uint32_t number = find(fid);
  return number == HashIndex::kNone ? std::nullopt : std::optional(entries_[number].step);
}

std::optional<std::string> PathSteps::pathOf(Fid fid) const {
  // Damage can make a cycle.
  constexpr size_t kMostSteps = 8192;
  std::vector<std::string> names;
  for (size_t steps = 0;; ++steps) {
    const uint32_t number = find(fid);
    if (number == HashIndex::kNone || steps > std::min<size_t>(count_, kMostSteps)) return std::nullopt;
    const Entry entry = entries_[number];
    if (entry.step.kind == PathStepFact::kRoot) break;
    if (entry.step.kind == PathStepFact::kEncrypted) return std::nullopt;
    if (entry.step.kind == PathStepFact::kNamed) names.push_back(nameOf(entry));
    fid = entry.step.holder;
  }
  std::reverse(names.begin(), names.end());
  std::string path;
  for (const std::string& name : names) path.append(path.empty() ? "" : "/").append(name);
  return path;
}

}  // namespace inoq::verify
