#include "query/naming.h"

#include <algorithm>

#include "query/survey.h"

namespace inoq {
namespace {

// On a mounted file system an entry can move to a block that we have already read, or did not know of.
constexpr int kSearchesWhenLive = 3;

// If the plan reads paths only to group by dir:N, the largest N.
std::optional<uint64_t> onlyDepthRead(const Program& program) {
  std::optional<uint64_t> depth;
  for (uint32_t index = 0; index < program.size(); ++index) {
    const Operation& operation = program[index].operation;
    if ((program[index].reads & attr::kPath) == 0) continue;
    if (operation.op != Op::kSummarize || (specOf(operation.op).reads & attr::kPath) != 0)
      return std::nullopt;
    for (const Operation& key : operation.parts) {
      if (key.field == Field::kDirectory) {
        depth = std::max(depth.value_or(1), key.count(0));
      } else if ((specOf(key.field).reads & attr::kPath) != 0) {
        return std::nullopt;
      }
    }
  }
  return depth;
}

}  // namespace

bool Naming::anyTarget(FunctionRef<bool(const Target&, SoughtNames&)> test) const {
  return std::ranges::any_of(
      system_.targets(), [&](const auto& target) { return test(*target, query_.names.soughtOn(*target)); });
}

bool Naming::hasNamelessFiles() const {
  return anyTarget([](const Target&, SoughtNames& sought) { return !sought.singles().empty(); });
}

SearchIndex& Naming::newIndexFor(const Target& target) {
  Search& search = searches_[target.position()];
  search.search.reset();
  search.index = std::make_unique<SearchIndex>(target);
  return *search.index;
}

void Naming::indexDirectories() {
  for (const auto& target : system_.targets()) {
    if (target->hasNamespace()) survey(query_, mode_, *target, {.search = &newIndexFor(*target)}, nullptr);
  }
}

NameSearch& Naming::searchOf(const Target& target) {
  Search& search = searches_[target.position()];
  if (!search.index) indexDirectories();
  if (!search.search) search.search = std::make_unique<NameSearch>(query_, *search.index);
  return *search.search;
}

void Naming::gatherNames() {
  for (const auto& target : system_.targets()) query_.names.soughtOn(*target).beginSearch();
  for (const auto& target : system_.targets()) {
    if (target->hasNamespace()) searchOf(*target).gather();
  }
  for (const RemoteName& name : query_.names.remote().received.all()) query_.names.offer(name);
  for (const auto& target : system_.targets()) query_.names.soughtOn(*target).endSearch();
}

bool Naming::hasDoubtfulDirectories() const {
  const DirectoryMap& map = query_.names.map();
  for (DirectoryId id = 0; system_.isLustre() && id < map.idCount(); ++id) {
    if (isDoubtful(map, id)) return true;
  }
  return false;
}

void Naming::renameDoubtfulDirectories() {
  for (const Search& search : searches_) {
    if (!search.index) continue;
    for (const auto& [inode, fid] : search.index->doubtful) {
      const auto found = query_.names.soughtOn(search.index->blocks.target()).of(inode);
      if (found.empty()) continue;
      const Directory named{.fid = fid, .parent = found[0].link.parent, .name = found[0].link.name};
      query_.names.map().rename({&named, 1});
    }
  }
}

void Naming::findNames() {
  if (!isMapFilled_ && query_.names.isMapAskedFor()) {
    for (const auto& target : system_.targets()) {
      if (target->hasNamespace()) survey(query_, mode_, *target, {.map = true}, nullptr);
    }
    noteMapFilled();
  }
  const bool seals = isMapFilled_ && !system_.hasReached(Phase::kMapped);
  // The index also tells which inodes those directories are, and asks for their names.
  if (seals && hasDoubtfulDirectories()) indexDirectories();

  if (!system_.isLustre() && anyTarget([](const Target& target, SoughtNames& sought) {
        return target.volume().mayBeLive() && sought.isRepeated();
      }))
    indexDirectories();

  const auto hasUnnamed = [&](const Target&, SoughtNames& sought) {
    return seals && !sought.directories().empty();
  };
  if (anyTarget([](const Target&, SoughtNames& sought) { return sought.lacksAny(); }) ||
      anyTarget(hasUnnamed) || query_.names.remote().hasAgentAskedFor)
    gatherNames();
  const auto mayYetBeNamed = [&](const Target& target, SoughtNames& sought) {
    return hasUnnamed(target, sought) && target.volume().mayBeLive();
  };
  for (int search = 1; search < kSearchesWhenLive && anyTarget(mayYetBeNamed); ++search) {
    indexDirectories();
    gatherNames();
  }
  if (!seals) return;
  renameDoubtfulDirectories();
  sealMap();
}

void Naming::reportCycle(DirectoryId member) const {
  const DirectoryMap& map = query_.names.map();
  if (map.entryOf(member).is(Directory::kImported)) return;  // Its own server reports it.
  const lustre::Fid fid = map.fidOf(member);
  const Target& home = *system_.targets()[map.homeOf(fid).value_or(system_.targets().size() - 1)];
  const Damage damage("the directory is its own ancestor");
  if (!system_.isLustre()) return home.volume().reportDamage(static_cast<uint32_t>(fid.seq), damage);
  Buffer name;
  fid.appendTo(name);
  home.volume().reportDamage(cat(name.view(), ": ", damage.what()));
}

void Naming::sealMap() {
  query_.names.map().seal([this](DirectoryId member) { reportCycle(member); });
  // Starting points are told by whole paths.
  const bool mayCollapse = mode_ == Mode::kScan && !system_.mount().starts;
  if (const auto depth = onlyDepthRead(query_.session.program); depth && mayCollapse)
    query_.names.map().collapseBelow(*depth);
  system_.enter(Phase::kMapped);
}

void Naming::evaluateAsNamed(const Target& target, Backlog& backlog) {
  const int searches = target.volume().mayBeLive() ? kSearchesWhenLive : 1;
  for (int search = 0; search < searches && !query_.names.soughtOn(target).singles().empty(); ++search) {
    if (search > 0) indexDirectories();
    searchOf(target).evaluateNamed(backlog);
  }
  evaluateNameless(query_, target, backlog);
}

}  // namespace inoq
