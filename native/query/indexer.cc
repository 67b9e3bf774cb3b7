#include "query/indexer.h"

#include "join/client_stat.h"
#include "target/visibility.h"

namespace inoq {
namespace {

using lustre::Fid;

std::optional<Link> firstLink(Record& record) {
  std::optional<Link> first;
  if (record.origin().isMdt() && record.linkXattr().known) {
    record.linkXattr()->forEach([&](Fid parent, std::string_view name) {
      if (!first) first = {parent, name};
    });
  }
  return first;
}

// As Owner keeps them; empty if they are damaged.
std::string fileXattrsOf(Record& record) {
  std::string packed;
  if ((record.layout().unknown | record.som().unknown | record.hsm().unknown) != 0) return packed;
  for (const std::string_view name : kFileXattrs)
    WireWriter(packed).putText(
        record.xattrs().findLoaded(ext4::xattr_index::kTrusted, name).value_or(Bytes()).text());
  return packed;
}

}  // namespace

bool isDoubtful(const DirectoryMap& map, DirectoryId directory) {
  const DirectoryMap::Entry entry = map.entryOf(directory);
  if (!entry.is(Directory::kPresent) ||
      entry.is(Directory::kRoot | Directory::kHidden | Directory::kImported))
    return false;
  const DirectoryId parent = map.parentOf(directory);
  return parent == kNoDirectory ||
         (!map.entryOf(parent).is(Directory::kPresent) && map.isGone(map.fidOf(parent)));
}

Indexer::Indexer(const QueryContext& query, const Target& target, const IndexChoice& choice)
    : query_(query),
      target_(target),
      choice_(choice),
      seeksAgents_(choice.search != nullptr &&
                   (query.system.mdtCount() > 1 || query.names.remote().hasAgentAskedFor)),
      concernsFiles_(choice.objects || choice.owners || choice.files || choice.requests || seeksAgents_),
      lanes_(query.engine.threadCount()),
      xattrBlocks_(query.engine, target, *this) {}

void Indexer::take(EngineThread& thread, std::span<const ext4::Inode> inodes) {
  for (const ext4::Inode& inode : inodes) {
    if (concernsFiles_ || inode.isDirectory()) index(thread, inode, {.defersBlock = true, .block = {}});
  }
}

void Indexer::takeWithBlock(EngineThread& thread, const ext4::Inode& inode, Bytes block) {
  index(thread, inode, {.block = block});
}

void Indexer::index(EngineThread& thread, const ext4::Inode& inode, const Opening& opening) {
  Worker& worker = query_.workerOf(thread);
  worker.open(target_, inode, opening);
  worker.inspect(target_, nullptr, [&](bool) {
    if (tryToIndex(worker, lanes_[thread.index])) return true;
    if (worker.record.xattrs().awaitsBlock()) xattrBlocks_.add(thread, inode);
    return worker.record.xattrs().awaitsBlock();
  });
}

bool Indexer::tryToIndex(Worker& worker, Lane& lane) {
  Record& record = worker.record;
  const ext4::Inode& inode = record.inode();
  const bool isMdt = target_.origin().isMdt();
  const Standing standing = standingOf(target_, record);
  const bool isVisible = standing == Standing::kListed || standing == Standing::kShard;
  const Fid fid = query_.system.isLustre() ? record.selfFid().value : Fid{inode.number(), 0};
  const bool isOwner = choice_.owners && isVisible && query_.joins.owners.all().find(fid) != nullptr;
  const bool mayBeHidden = isMdt && choice_.map && inode.isDirectory() && standing == Standing::kInternal;

  // Everything is decoded before anything is kept, since an inode that is suspect, or needs its xattr block,
  // comes again.
  if (isMdt && isVisible && (inode.isDirectory() || isOwner || choice_.parents)) record.linkXattr();
  if (inode.isDirectory() || isOwner) record.encryptsNames();
  const std::string fileXattrs =
      isOwner && query_.session.program.reads(kFileXattrAttrs) ? fileXattrsOf(record) : "";
  ObjectRequests& requests = worker.source().objectRequests();
  const bool needsObjects = choice_.requests && inode.isRegular() &&
                            (isVisible || query_.session.settings.allInodes) && requests.mayMatch(record) &&
                            (record.status().unknown & cause::kUnasked) != 0;
  if ((record.causes & cause::kSuspect) != 0 || record.xattrs().awaitsBlock()) return false;
  record.xattrs().deferBlock(false);

  if (needsObjects) requests.add(record);
  if (choice_.objects && (isVisible || standing == Standing::kUnowned) &&
      (choice_.onlyObjects == nullptr || choice_.onlyObjects->contains(fid))) {
    lane.objects.push_back({fid,
                            inode.size(target_.super()),
                            inode.blocks(target_.super()),
                            {inode.atime().seconds, inode.mtime().seconds, inode.ctime().seconds}});
  }
  if (isOwner) indexOwner(record, fid, fileXattrs);
  if (seeksAgents_ && standing == Standing::kAgent) {
    const std::lock_guard lock(choice_.search->mutex);
    choice_.search->agents.emplace(inode.number(), fid);
  }
  if (standing == Standing::kAgent && query_.names.remote().isAskedFor(fid))
    query_.names.remote().hasAgentAskedFor = true;
  const bool isHidden = mayBeHidden && firstLink(record);
  const bool isNewSequence = lane.sequences.empty() || lane.sequences.back() != fid.seq;
  if (choice_.lacks != nullptr && (isVisible || isHidden) && isNewSequence)
    lane.sequences.push_back(uint64_t{fid.seq});
  if (choice_.parents && isVisible) indexLinks(record, fid, lane);
  if (!inode.isDirectory()) return true;
  if (choice_.map && isVisible)
    indexDirectory(record, fid, standing == Standing::kShard ? Directory::kShard : 0, lane);
  if (isHidden) indexDirectory(record, fid, Directory::kHidden, lane);
  if (choice_.search != nullptr && isVisible) indexForSearch(record, fid, lane);
  if (choice_.shards && standing == Standing::kShard) indexShard(worker, fid);
  return true;
}

void Indexer::indexDirectory(Record& record, Fid fid, uint16_t flags, Lane& lane) const {
  const uint32_t number = record.inode().number();
  const bool isRoot = number == target_.rootInode();
  flags |= (isRoot ? Directory::kRoot : 0) | (record.encryptsNames() ? Directory::kEncryptsNames : 0);
  Directory directory{.fid = fid, .parent = {}, .name = {}, .flags = flags, .inode = number};
  // A directory with several entries has stale ones among them: its parent is asked instead.
  const auto link = firstLink(record);
  if (link && record.linkXattr()->count() == 1 && isPossibleName(link->name)) {
    directory.parent = link->parent;
    directory.name = link->name;
    lane.names.append(link->name);
  }
  if (!query_.system.isLustre() && !isRoot) query_.names.soughtOn(target_).directories().insert(number);
  if (choice_.mapped != nullptr && (flags & Directory::kHidden) == 0) choice_.mapped->insert(number);
  lane.directories.push_back(directory);
}

void Indexer::indexForSearch(Record& record, Fid fid, Lane& lane) const {
  choice_.search->blocks.locate(record, fid, lane.runs);
  if (!query_.system.isLustre() || query_.system.hasReached(Phase::kMapped)) return;
  const DirectoryId id = query_.names.map().find(fid);
  if (id == kNoDirectory || !isDoubtful(query_.names.map(), id)) return;
  query_.names.seekAll({&target_, record.inode().number()}, fid);
  const std::lock_guard lock(choice_.search->mutex);
  choice_.search->doubtful.emplace_back(record.inode().number(), fid);
}

void Indexer::indexLinks(Record& record, Fid fid, Lane& lane) const {
  const ext4::Inode& inode = record.inode();
  if (inode.number() == target_.rootInode()) return;
  size_t count = 0;
  bool isPlausible = true;
  if (record.linkXattr().known) {
    record.linkXattr()->forEach([&](Fid parent, std::string_view name) {
      if (lane.parents.empty() || lane.parents.back() != parent) lane.parents.push_back(parent);
      isPlausible &= !inode.isDirectory() || (parent.isSet() && isPossibleName(name));
      ++count;
    });
  }
  if (!isPlausible || count != (inode.isDirectory() ? 1 : inode.linkCount())) lane.misnamed.push_back(fid);
}

void Indexer::publishLacks(Lane& lane) const {
  Lacks& lacks = *choice_.lacks;
  const std::lock_guard lock(lacks.mutex);
  for (const uint64_t sequence : std::exchange(lane.sequences, {})) lacks.sequences.add(sequence);
  for (const Fid parent : std::exchange(lane.parents, {})) lacks.parents.insert(parent);
  for (const Fid file : std::exchange(lane.misnamed, {})) {
    if (lacks.misnamed.size() <= Lacks::kMostMisnamed) lacks.misnamed.push_back(file);
  }
}

void Indexer::indexShard(Worker& worker, Fid fid) const {
  Record& record = worker.record;
  const auto link = firstLink(record);
  if (!link) return;
  const Status status = ownStatus(record);
  Shard shard{link->parent,
              fid,
              record.lmv()->index,
              target_.origin().identity.index,
              record.inode().size(target_.super()),
              record.inode().blocks(target_.super()),
              {status.atime.seconds, status.mtime.seconds, status.ctime.seconds},
              record.inode().linkCount()};
  try {
    if (query_.session.program.reads(attr::kEntries)) {
      shard.entries = worker.source().countEntries(
          record, query_.session.program.reads(attr::kEntryCount) ? UINT64_MAX : 1);
      shard.contents = shard.entries == 0 ? Shard::kEmpty : Shard::kNotEmpty;
    }
  } catch (const Damage& damage) {
    target_.volume().reportDamage(record.inode().number(), damage);
  }
  query_.joins.shards.add(shard);
}

void Indexer::indexOwner(Record& record, Fid fid, std::string_view fileXattrs) const {
  const auto& links = record.linkXattr();
  query_.joins.owners.found({fid, record.inode().number(), links.known ? links->stored().text() : "",
                             fileXattrs, target_.position(), record.inode().linkCount(),
                             record.encryptsNames()});
}

void Indexer::publishDirectories(EngineThread& thread) {
  Lane& lane = lanes_[thread.index];
  if (lane.directories.empty()) return;
  const char* name = lane.names.data();
  for (Directory& directory : lane.directories)
    directory.name = {std::exchange(name, name + directory.name.size()), directory.name.size()};
  for (const uint32_t twin : query_.names.map().add(lane.directories, target_.position()))
    target_.volume().reportDamage(twin, Damage("another directory has the same FID"));
  lane.directories.clear();
  lane.names.clear();
}

void Indexer::endSlice(EngineThread& thread) {
  Lane& lane = lanes_[thread.index];
  publishDirectories(thread);
  if (!lane.objects.empty()) query_.joins.objects.add(lane.objects);
  if (!lane.runs.empty()) choice_.search->blocks.add(lane.runs);
  if (choice_.lacks != nullptr) publishLacks(lane);
  lane.objects.clear();
  lane.runs.clear();
  xattrBlocks_.commit(thread);
}

}  // namespace inoq
