#include "scan/passes.h"

#include <algorithm>
#include <tuple>

#include "scan/exchange.h"
#include "scan/name_search.h"
#include "scan/survey.h"
#include "scan/table_pass.h"

namespace inoq {
namespace {

// On a mounted file system an entry can move to a block that we have already read, or did not know of.
constexpr int kSearchesWhenLive = 3;
constexpr size_t kLookUpsForFirstLines = 200;
constexpr size_t kLookUpsToEndEarly = 100'000;

class Passes {
 public:
  Passes(Crew& crew, FileSystem& system)
      : crew_(crew), system_(system), mask_(maskOf(crew.session())), searches_(system.targets.size()) {
    for (Worker& worker : crew.workers()) worker.source.use(system);
  }

  void scan(const std::vector<std::string>& known) {
    receiveKnown(system_, known);
    if (system_.ostCount == system_.targets.size()) {
      system_.isSurveyed = true;
      linkMap();
    }
    if (needs(attr::kPath)) {
      system_.earlyPaths.openIndexes(
          system_.targets, crew_.session().program.canEndScan() ? kLookUpsToEndEarly : kLookUpsForFirstLines);
    }
    surveyTargets({.map = needs(attr::kPath), .evaluate = true}, true);
    while (anyTarget([](const Target& target) { return isPutOff(target) || !target.wantsName.empty(); })) {
      findNames();
      for (const auto& target : system_.targets) revisit(crew_, system_, *target);
      if (anyTarget(isPutOff)) continue;
      for (const auto& target : system_.targets) evaluateAsNamed(*target);
    }
  }

  void sendWanted() {
    if (!needs(attr::kName | attr::kPath)) return;
    ParentSet parents;
    // The plan is only rehearsed on OSTs, to learn whose names it needs.
    surveyTargets({.map = true, .parents = &parents, .evaluate = true}, false);
    inoq::sendWanted(system_, parents, crew_.session().control.channel());
  }

  void sendKnown(const std::vector<std::string>& wanted) {
    const std::vector<lustre::Fid> directories = receiveWanted(system_, wanted);
    if (wanted.empty() && !needs(kFromShards)) return;
    surveyTargets({.map = true}, false);
    findNames();
    inoq::sendKnown(system_, directories, crew_.session().control.channel());
  }

 private:
  bool needs(uint32_t attrs) const { return (mask_ & attrs) != 0; }
  static bool isPutOff(const Target& target) { return !target.held.empty() || !target.putOff.empty(); }
  template <class Test>
  bool anyTarget(const Test& test) const {
    return std::ranges::any_of(system_.targets, [&](const auto& target) { return test(*target); });
  }

  // The OSTs come first: an MDT's files need their objects, and the objects' wanted owners are found on the
  // way.
  void surveyTargets(const Agenda& goal, bool evaluatesMdts) {
    const bool listsMdts =
        evaluatesMdts && anyTarget([](const Target& one) { return one.listed && one.origin.isMdt(); });
    for (const auto& target : system_.targets) {
      Agenda agenda;
      if (target->origin.isOst()) {
        agenda.objects = listsMdts && needs(attr::kSize | attr::kTimes);
        agenda.evaluate = goal.evaluate && target->listed;
      } else {
        agenda = goal;
        agenda.evaluate = evaluatesMdts && target->listed;
        agenda.shards = system_.isLustre() && needs(kFromShards) && (listsMdts || !goal.evaluate);
        agenda.owners = system_.owners.all().size() > 0;
        agenda.directoryBlocks = hasDirectoryBlocks_ =
            !system_.isLustre() && needs(attr::kName | attr::kPath);
      }
      if (agenda.evaluate || agenda.objects || agenda.owners || agenda.concernsDirectories()) {
        survey(crew_, system_, *target, agenda);
      }
    }
    isMapped_ = goal.map;
    system_.shards.seal();
    system_.isSurveyed = true;
    crew_.session().control.directories += system_.directories.all().size();
  }

  void surveyNamespace(const Agenda& agenda) {
    for (const auto& target : system_.targets) {
      if (target->hasNamespace()) survey(crew_, system_, *target, agenda);
    }
  }

  void locateDirectoryBlocks() {
    for (const auto& target : system_.targets) {
      searches_[target->position].reset();
      target->directoryRuns.clear();
      target->inlineEntries.clear();
      target->directoryBlockCount = 0;
    }
    surveyNamespace({.directoryBlocks = true});
    hasDirectoryBlocks_ = true;
  }

  NameSearch& searchOf(Target& target) {
    if (!hasDirectoryBlocks_) locateDirectoryBlocks();
    std::optional<NameSearch>& search = searches_[target.position];
    return search ? *search : search.emplace(crew_, system_, target);
  }

  void gatherNames() {
    for (const auto& target : system_.targets) target->names.clear();
    for (const auto& target : system_.targets) {
      if (target->hasNamespace()) searchOf(*target).gather();
    }
    const auto key = [](const FoundName& name) {
      return std::tuple(name.inode, name.link.parent, name.link.name);
    };
    for (const auto& target : system_.targets) {
      std::vector<FoundName>& names = target->names;
      std::ranges::sort(names, {}, key);
      const auto isSame = [&](const FoundName& a, const FoundName& b) { return key(a) == key(b); };
      names.erase(std::unique(names.begin(), names.end(), isSame), names.end());
      target->wantsAllNames.forEach([&](uint32_t inode) { return target->hasAllNames.insert(inode), true; });
    }
  }

  static bool lacksNames(const Target& target) {
    bool lacks = false;
    target.wantsAllNames.forEach(
        [&](uint32_t inode) { return !(lacks = !target.hasAllNames.contains(inode)); });
    return lacks;
  }

  // The directories of an MDT whose link xattr is missing or stale.
  std::vector<Directory> seekDoubtfulDirectories() {
    std::vector<Directory> doubtful;
    for (const Directory& directory : system_.directories.all()) {
      if (directory.is(Directory::kRoot | Directory::kHidden | Directory::kImported)) continue;
      if (directory.parentFid.isSet() && !system_.directories.isGone(directory.parentFid)) continue;
      system_.seekAllNames(*system_.targets[directory.target], directory.inode, directory.fid);
      doubtful.push_back(directory);
    }
    return doubtful;
  }

  void findNames() {
    if (!isMapped_ && system_.wantsMap) {
      surveyNamespace({.map = true});
      isMapped_ = true;
    }
    const bool links = isMapped_ && !system_.isMapLinked;
    std::vector<Directory> doubtful =
        links && system_.isLustre() ? seekDoubtfulDirectories() : std::vector<Directory>();
    const auto hasUnnamed = [&](const Target& target) { return links && !target.unnamedDirectories.empty(); };
    if (anyTarget(lacksNames) || anyTarget(hasUnnamed)) gatherNames();
    const auto mayYetBeNamed = [&](const Target& target) {
      return hasUnnamed(target) && target.volume.mayBeLive();
    };
    for (int search = 1; search < kSearchesWhenLive && anyTarget(mayYetBeNamed); ++search) {
      locateDirectoryBlocks();
      gatherNames();
    }
    for (Directory& directory : doubtful) {
      const auto found = system_.targets[directory.target]->namesOf(directory.inode);
      if (found.empty()) continue;
      directory.setName(found[0].link.parent, found[0].link.name);
      system_.directories.rename({&directory, 1});
    }
    if (links) linkMap();
  }

  void linkMap() {
    system_.directories.link([this](const Directory& directory) {
      if (directory.is(Directory::kImported)) return;  // Its own server reports it.
      system_.targets[directory.target]->volume.reportDamage(directory.inode,
                                                             Damage("the directory is its own ancestor"));
    });
    system_.isMapLinked = true;
  }

  void evaluateAsNamed(Target& target) {
    const int searches = target.volume.mayBeLive() ? kSearchesWhenLive : 1;
    for (int search = 0; search < searches && !target.wantsName.empty(); ++search) {
      if (search > 0) locateDirectoryBlocks();
      searchOf(target).evaluateNamed();
    }
    const Link nameless{{}, {}, system_.isLustre() ? cause::kPath : cause::kDamage};
    passOverMembers(crew_, target, target.wantsName, [&](Worker& worker, std::span<const uint32_t> numbers) {
      worker.reader.read(target, numbers, [&](std::span<const ext4::Inode> inodes) {
        for (const ext4::Inode& inode : inodes) {
          if (worker.evaluate(target, inode, 0, &nameless)) target.putOff.insert(inode.number());
        }
      });
    });
  }

  Crew& crew_;
  FileSystem& system_;
  const uint32_t mask_;
  bool isMapped_ = false;
  bool hasDirectoryBlocks_ = false;
  std::vector<std::optional<NameSearch>> searches_;  // by target
};

}  // namespace

void runPasses(Crew& crew, FileSystem& system, const Request& request) {
  Passes passes(crew, system);
  switch (request.mode) {
    case Mode::kWanted: return passes.sendWanted();
    case Mode::kExport: return passes.sendKnown(request.exchange);
    default: return passes.scan(request.exchange);
  }
}

}  // namespace inoq
