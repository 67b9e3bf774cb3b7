#include "query/name_search.h"

#include <algorithm>

#include "base/assert.h"
#include "ext4/directory.h"

namespace inoq {
namespace {

using ext4::DirectoryEntry;

// Sorts out the entries whose inodes wait for one name.
class Picker {
 public:
  Picker(ext4::InodeSet& waiting, Interpreter* filter, const Mount& mount)
      : waiting_(waiting), filter_(filter), starts_(mount.starts.get()), dismissed_(waiting) {}

  void offer(const DirectoryRun& directory, const DirectoryEntry& entry) {
    if (!waiting_.contains(entry.inode)) return;
    if (filter_ == nullptr || directory.encryptsNames || filter_->nameMayMatter(entry.name) ||
        (starts_ != nullptr && starts_->rename(entry.name))) {
      batch.add(directory, entry.inode, entry.name);
    } else {
      dismissed_.add(entry.inode);
    }
  }

  NameBatch batch;

 private:
  const ext4::InodeSet& waiting_;
  Interpreter* filter_;
  const StartingPoints* starts_;
  ext4::InodeSet::Removals dismissed_;
};

// Runs the plan on inodes whose names are in a batch that is sorted by inode, or else are not known.
class NamedInodes final : public InodeConsumer {
 public:
  NamedInodes(const QueryContext& query, const Target& target, Backlog& backlog, NameBatch batch)
      : query_(query), target_(target), backlog_(backlog), batch_(std::move(batch)) {}

  void take(EngineThread& thread, std::span<const ext4::Inode> inodes) override {
    if (inodes.empty()) return;
    Worker& worker = query_.workerOf(thread);
    auto entry = std::ranges::lower_bound(batch_.entries, inodes[0].number(), {}, &NameBatch::Entry::inode);
    for (const ext4::Inode& inode : inodes) {
      while (entry != batch_.entries.end() && entry->inode < inode.number()) ++entry;
      INOQ_ASSERT(batch_.entries.empty() || entry->inode == inode.number());
      const Link link = !batch_.entries.empty()
                            ? batch_.linkOf(*entry)
                            : Link{{}, {}, query_.system.isLustre() ? cause::kPath : cause::kDamage};
      worker.open(target_, inode, {.link = &link, .block = {}});
      if (worker.run(target_, 0, &link) == Worker::Outcome::kPending)
        backlog_.toReadAgain.insert(inode.number());
    }
  }

  void endSlice(EngineThread& thread) override { query_.workerOf(thread).pause(); }

 private:
  const QueryContext& query_;
  const Target& target_;
  Backlog& backlog_;
  const NameBatch batch_;
};

}  // namespace

struct NameSearch::Findings {
  NameBatch directories;
  NameBatch files;
  NameBatch agents;
};

NameSearch::NameSearch(const QueryContext& query, SearchIndex& index)
    : query_(query),
      index_(index),
      target_(index.blocks.target()),
      sought_(query.names.soughtOn(target_)),
      sweep_(index.blocks),
      saved_(sweep_.pieceCount()),
      savingBudget_(static_cast<int64_t>(query.engine.memory().sortingQueue() / 16)) {
  const Session& session = query.session;
  for (uint32_t at = 0; at < session.program.size() && !session.settings.stats; ++at) {
    const Operation& operation = session.program[at].operation;
    filtersByName_ |= operation.op == Op::kMatch && operation.field == Field::kName;
  }
}

void NameSearch::keep(const Findings& findings) {
  std::vector<Directory> named;
  for (const NameBatch::Entry& entry : findings.directories.entries) {
    const Link link = findings.directories.linkOf(entry);
    if ((link.unknown == 0 && !isPossibleName(link.name)) || !sought_.directories().erase(entry.inode))
      continue;
    named.push_back({.fid = {entry.inode, 0}, .parent = link.parent, .name = link.name});
  }
  if (!named.empty()) query_.names.map().rename(named);

  for (const NameBatch::Entry& entry : findings.files.entries)
    sought_.add(entry.inode, findings.files.linkOf(entry));
  for (const NameBatch::Entry& entry : findings.agents.entries) {
    const RemoteName name{index_.agents.at(entry.inode), findings.agents.linkOf(entry)};
    query_.names.offer(name);
    if (RemoteNames& remote = query_.names.remote(); remote.isAskedFor(name.file))
      remote.found.add(name.file, name.link);
  }
}

void NameSearch::gatherFrom(Worker& worker, size_t piece, PieceReader read) {
  // On an MDT more files can come to want a name before `evaluateNamed` runs.
  const bool saves = !query_.system.isLustre() && savingBudget_ > 0;
  const bool hasAgents = !index_.agents.empty();
  Findings findings;
  Picker picker(sought_.singles(), filtersByName_ ? &worker.interpreter : nullptr, query_.system.mount());
  read([&](const DirectoryRun& directory, Bytes entries) {
    ext4::forEachEntry(entries, [&](const DirectoryEntry& entry) {
      if (sought_.directories().contains(entry.inode))
        findings.directories.add(directory, entry.inode, entry.name);
      if (sought_.wantsAll(entry.inode)) findings.files.add(directory, entry.inode, entry.name);
      if (hasAgents && index_.agents.contains(entry.inode))
        findings.agents.add(directory, entry.inode, entry.name);
      if (saves) picker.offer(directory, entry);
      return true;
    });
  });
  keep(findings);
  if (!saves) return;
  const NameBatch& batch = saved_[piece].emplace(std::move(picker.batch));
  savingBudget_ -= static_cast<int64_t>(batch.bytes());
}

void NameSearch::gather() {
  sweep_.run(
      query_.engine, [](size_t) { return true; },
      [this](EngineThread& thread, size_t piece, PieceReader read) {
        gatherFrom(query_.workerOf(thread), piece, read);
      });
  if (index_.blocks.hasDamage()) sought_.noteLoss();
}

void NameSearch::evaluate(NameBatch batch, Backlog& backlog) {
  // Whoever takes an inode out of the set lists it, even if a rename lets two directories name it.
  std::erase_if(batch.entries,
                [this](const NameBatch::Entry& entry) { return !sought_.singles().erase(entry.inode); });
  if (batch.entries.empty()) return;
  std::ranges::sort(batch.entries, {}, &NameBatch::Entry::inode);
  std::vector<uint32_t> numbers;
  numbers.reserve(batch.entries.size());
  for (const NameBatch::Entry& entry : batch.entries) numbers.push_back(entry.inode);
  addInodeJobs(query_.engine, target_, numbers,
               std::make_shared<NamedInodes>(query_, target_, backlog, std::move(batch)));
}

NameBatch NameSearch::pickFrom(Worker& worker, size_t piece, PieceReader read) {
  if (auto saved = std::exchange(saved_[piece], std::nullopt)) return std::move(*saved);
  Picker picker(sought_.singles(), filtersByName_ ? &worker.interpreter : nullptr, query_.system.mount());
  read([&](const DirectoryRun& directory, Bytes entries) {
    ext4::forEachEntry(entries,
                       [&](const DirectoryEntry& entry) { return picker.offer(directory, entry), true; });
  });
  return std::move(picker.batch);
}

void NameSearch::evaluateNamed(Backlog& backlog) {
  ScatteredNames scattered(query_.engine.memory().sortingQueue());
  sweep_.run(
      query_.engine, [this](size_t piece) { return !saved_[piece]; },
      [&](EngineThread& thread, size_t piece, PieceReader read) {
        NameBatch batch = pickFrom(query_.workerOf(thread), piece, read);
        if (!scattered.absorb(batch, sought_.singles())) return evaluate(std::move(batch), backlog);
        while (auto part = scattered.release(true)) evaluate(std::move(*part), backlog);
      });
  query_.engine.forEach(scattered.size(), [&](EngineThread&, size_t) {
    if (auto part = scattered.release(false)) evaluate(std::move(*part), backlog);
  });
  if (index_.blocks.hasDamage()) sought_.noteLoss();
}

void evaluateNameless(const QueryContext& query, const Target& target, Backlog& backlog) {
  NamedInodes nameless(query, target, backlog, {});
  sweepMembers(query.engine, target, query.names.soughtOn(target).singles(), nameless);
}

}  // namespace inoq
