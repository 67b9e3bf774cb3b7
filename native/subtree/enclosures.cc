#include "subtree/enclosures.h"

#include <sys/stat.h>

#include <algorithm>

#include "base/assert.h"
#include "ext4/inode_editor.h"
#include "plan/cursor.h"

namespace inoq {
namespace {

bool isFromMap(const Instruction& test) { return (test.reads & (attr::kName | attr::kPath)) != 0; }

}  // namespace

struct Enclosures::MarkerRule {
  const DirectoryMarks& marks;
  size_t column;

  Mark atRoot(const Descent& root) const { return marks.of(root.id, column); }
  Mark below(Mark parent, const Descent& child) const {
    return mark::either(parent, marks.of(child.id, column));
  }
  static Mark lost(Cause why) { return mark::unknown(why); }
};

struct Enclosures::PruneRule {
  Enclosures& enclosures;
  EnclosureScratch& scratch;

  Mark atRoot(const Descent& root) const { return enclosures.isPruned(root, scratch); }
  Mark below(Mark parent, const Descent& child) const {
    return parent == mark::kTrue ? parent : mark::either(parent, enclosures.isPruned(child, scratch));
  }
  static Mark lost(Cause why) { return mark::unknown(why); }
};

Enclosures::Enclosures(const Session& session, Names& names, Allowance& allowance)
    : session_(session), names_(names), allowance_(allowance) {
  std::vector<const Operation*> unders;
  for (size_t slot = 0; slot < session.tests.enclosureTests().size(); ++slot) {
    const Operation& test = testIn(slot);
    columnOfSlot_.push_back(test.op == Op::kUnder ? unders.size() : markers_.size());
    if (test.op == Op::kUnder) unders.push_back(&test);
    if (test.op == Op::kUnderMarker) markers_.emplace_back(test.strings[0]);
    if (test.op == Op::kPruned) pruned_ = &test;
  }
  if (pruned_ != nullptr) {
    for (auto index = static_cast<uint32_t>(pruned_->count(0)); index < pruned_->count(1); ++index) {
      const Instruction& test = session.program[index];
      if (!isFromMap(test)) inodeTests_.push_back(index);
      prunesByPath_ |= (test.reads & (attr::kPath | attr::kEnclosure)) == attr::kPath;
    }
  }
  marks_.emplace(names.map(), allowance, markers_.size(), markers_.size() + inodeTests_.size());
  if (!unders.empty()) places_.emplace(names.map(), unders);
}

void Enclosures::start() {
  INOQ_ASSERT(names_.system().hasReached(Phase::kMapped));
  while (underMarker_.size() < markers_.size()) underMarker_.emplace_back(names_.map(), allowance_);
  if (pruned_ != nullptr) underPrune_.emplace(names_.map(), allowance_);
  isReady_ = true;
}

Mark Enclosures::ownMarker(size_t column, lustre::Fid self) const {
  return self.isSet() ? marks_->of(names_.map().find(self), column) : mark::kFalse;
}

Fact<bool> Enclosures::holds(size_t slot, const Link& link, lustre::Fid self, EnclosureScratch& scratch) {
  const size_t column = columnOfSlot_[slot];
  switch (testIn(slot).op) {
    case Op::kUnder: {
      const Places::Position parent = places_->positionOf(link.parent, scratch.prefixes);
      return places_->isCovered(
          column, places_->below(parent, {.name = link.name, .nameUnknown = link.unknown, .path = {}}));
    }
    case Op::kUnderMarker: {
      const Mark above = underMarker_[column].of(link.parent, scratch.prefixes, MarkerRule{*marks_, column});
      return mark::toFact(mark::either(above, ownMarker(column, self)));
    }
    default: return mark::toFact(underPrune_->of(link.parent, scratch.prefixes, PruneRule{*this, scratch}));
  }
}

Fact<bool> Enclosures::holds(size_t slot, std::string_view path, lustre::Fid self,
                             EnclosureScratch& scratch) {
  const size_t column = columnOfSlot_[slot];
  const bool isRoot = path == ".";
  switch (testIn(slot).op) {
    case Op::kUnder:
      return places_->isCovered(column, places_->positionOf(isRoot ? std::string_view() : path));
    case Op::kUnderMarker:
      return mark::toFact(
          mark::either(isRoot ? mark::kFalse : mark::unknown(cause::kPath), ownMarker(column, self)));
    default: {
      if (isRoot) return Fact<bool>::of(false);
      const size_t slash = path.rfind('/');
      const std::string_view parent = path.substr(0, slash == std::string_view::npos ? 0 : slash);
      return mark::toFact(Inherited<Mark>::ofPath(parent, PruneRule{*this, scratch}));
    }
  }
}

// For an -under or an -under-marker that leads to -prune.
Fact<bool> Enclosures::holds(size_t slot, const Descent& directory, EnclosureScratch& scratch) {
  const size_t column = columnOfSlot_[slot];
  const bool isUnder = testIn(slot).op == Op::kUnder;
  if (directory.id == kNoDirectory)
    return isUnder ? holds(slot, directory.path, {}, scratch) : Fact<bool>::missing(cause::kPath);
  return isUnder ? places_->isCovered(column, places_->positionOf(directory.id, scratch.prefixes))
                 : mark::toFact(
                       underMarker_[column].of(directory.id, scratch.prefixes, MarkerRule{*marks_, column}));
}

void Enclosures::openNamed(const Descent& directory, EnclosureScratch& scratch,
                           const StartingPoint* start) const {
  Snapshot::Facts& facts = scratch.named.facts;
  facts.origin.mount = &names_.system().mount();
  ext4::InodeEditor(facts.inode).setMode(S_IFDIR);
  facts.links.assign(1, {{}, directory.name, directory.nameUnknown});
  facts.paths.assign(1, {directory.path, 0, {}});
  facts.start = start;
  if (start == nullptr && prunesByPath_ && directory.id != kNoDirectory) {
    const Prefix& prefix = scratch.prefixes.of(names_.map().fidOf(directory.id));
    const auto withoutSlash = [](std::string_view text) { return text.substr(0, text.size() - 1); };
    scratch.path = prefix.text.empty() ? "." : withoutSlash(prefix.text.view());
    scratch.outline = prefix.unknown == 0 ? "" : withoutSlash(prefix.outline);
    facts.paths[0] = {scratch.path, prefix.unknown, scratch.outline};
  }
  scratch.named.open(scratch.record);
}

Mark Enclosures::isPruned(const Descent& directory, EnclosureScratch& scratch, const StartingPoint* start) {
  openNamed(directory, scratch, start);
  Record& record = scratch.record;
  const auto judge = [&](uint32_t index) {
    const Instruction& test = session_.program[index];
    if (isFromMap(test) && (test.reads & attr::kEnclosure) == 0)
      return session_.tests.evaluate(index, record, scratch.tests);
    const auto position =
        static_cast<size_t>(std::ranges::lower_bound(inodeTests_, index) - inodeTests_.begin());
    const Fact<bool> fact = isFromMap(test)
                                ? holds(session_.tests.slotOf(index), directory, scratch)
                                : mark::toFact(marks_->of(directory.id, markers_.size() + position));
    record.causes |= fact.unknown;
    return !fact.known ? Truth::kUnknown : fact.value ? Truth::kTrue : Truth::kFalse;
  };
  const uint64_t goal = pruned_->count(1);
  Cursor cursor(static_cast<uint32_t>(pruned_->count(0)));
  while (cursor.at() < goal) cursor.follow(session_.program[cursor.at()], judge(cursor.at()));
  return cursor.at() != goal ? mark::kFalse : cursor.isCertain() ? mark::kTrue : mark::unknown(record.causes);
}

}  // namespace inoq
