#include "scan/name_search.h"

#include <algorithm>

namespace inoq {
namespace {

using ext4::DirectoryEntry;

// Sorts out the entries whose inodes wait for one name.
class Picker {
 public:
  Picker(Target& target, Interpreter* filter)
      : target_(target), filter_(filter), dismissed_(target.wantsName) {}

  void offer(const DirectoryRun& directory, const DirectoryEntry& entry) {
    if (!target_.wantsName.contains(entry.inode)) return;
    if (filter_ == nullptr || directory.encryptsNames || filter_->nameMayMatter(entry.name)) {
      batch.add(directory, entry.inode, entry.name);
    } else {
      dismissed_.add(entry.inode);
    }
  }

  NameBatch batch;

 private:
  Target& target_;
  Interpreter* filter_;
  ext4::InodeSet::Removals dismissed_;
};

}  // namespace

struct NameSearch::Findings {
  NameBatch directories;
  NameBatch files;
  NameBatch agents;
};

NameSearch::NameSearch(Crew& crew, FileSystem& system, Target& target)
    : crew_(crew), system_(system), target_(target), pieces_(cutIntoPieces(target)), saved_(pieces_.size()) {
  const Session& session = crew.session();
  for (uint32_t index = 0; index < session.program.size() && !session.settings.stats; ++index) {
    const Operation& operation = session.program[index].operation;
    filtersByName_ |= operation.op == Op::kMatch && operation.field == Field::kName;
  }
}

void NameSearch::forEachPiece(FunctionRef<bool(size_t)> needsReading,
                              FunctionRef<void(Worker&, size_t)> handle) {
  Control& control = crew_.session().control;
  const auto toRead = [&](size_t index) { return needsReading(index) ? pieces_[index] : DirectoryPiece(); };
  for (size_t index = 0; index < pieces_.size(); ++index)
    control.progressTotal += bytesOf(target_, toRead(index));
  WorkQueue queue(pieces_.size());
  crew_.run(pieces_.size(), [&](Worker& worker) {
    workAhead(
        queue, crew_.size(), [&](size_t index) { return std::pair(index, announce(target_, toRead(index))); },
        [&](const auto& prepared) {
          const uint64_t bytes = bytesOf(target_, toRead(prepared.first));
          handle(worker, prepared.first);
          worker.pause();
          control.progressDone += bytes;
        });
  });
}

void NameSearch::keep(const Findings& findings) {
  std::vector<Directory> named;
  for (const NameBatch::Entry& entry : findings.directories.entries) {
    const Link link = findings.directories.linkOf(entry);
    if ((link.unknown == 0 && !isPossibleName(link.name)) || !target_.unnamedDirectories.erase(entry.inode))
      continue;
    named.push_back({.fid = {entry.inode, 0}, .parentFid = {}});
    named.back().setName(link.parent, link.name);
  }
  if (!named.empty()) system_.directories.rename(named);

  const auto add = [](Target& home, uint32_t inode, Link link) {
    const std::lock_guard lock(home.mutex);
    link.name = home.nameText.keep(link.name);
    home.names.push_back({inode, link});
  };
  for (const NameBatch::Entry& entry : findings.files.entries)
    add(target_, entry.inode, findings.files.linkOf(entry));
  for (const NameBatch::Entry& entry : findings.agents.entries) {
    const auto sought = system_.sought.find(target_.agents.at(entry.inode));
    if (sought != system_.sought.end())
      add(*sought->second.first, sought->second.second, findings.agents.linkOf(entry));
  }
}

void NameSearch::gatherFrom(Worker& worker, size_t piece) {
  // On an MDT more files can come to want a name before `evaluateNamed` runs.
  const bool saves = !system_.isLustre() && savingBudget_ > 0;
  const bool hasAgents = !target_.agents.empty();
  Findings findings;
  Picker picker(target_, filtersByName_ ? &worker.interpreter : nullptr);
  readPiece(target_, pieces_[piece], worker.blocks, [&](const DirectoryRun& directory, Bytes entries) {
    ext4::forEachEntry(entries, [&](const DirectoryEntry& entry) {
      if (target_.unnamedDirectories.contains(entry.inode))
        findings.directories.add(directory, entry.inode, entry.name);
      if (target_.wantsAllNames.contains(entry.inode)) findings.files.add(directory, entry.inode, entry.name);
      if (hasAgents && target_.agents.contains(entry.inode))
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
  forEachPiece([](size_t) { return true; },
               [this](Worker& worker, size_t piece) { gatherFrom(worker, piece); });
}

void NameSearch::evaluate(Worker& worker, NameBatch& batch) {
  // Whoever takes an inode out of the set lists it, even if a rename lets two directories name it.
  std::erase_if(batch.entries,
                [this](const NameBatch::Entry& entry) { return !target_.wantsName.erase(entry.inode); });
  std::ranges::sort(batch.entries, {}, &NameBatch::Entry::inode);
  std::vector<uint32_t> numbers;
  numbers.reserve(batch.entries.size());
  for (const NameBatch::Entry& entry : batch.entries) numbers.push_back(entry.inode);

  const ReadAhead ahead = InodeReader::announce(target_, numbers);
  auto entry = batch.entries.begin();
  worker.reader.read(target_, numbers, [&](std::span<const ext4::Inode> inodes) {
    for (const ext4::Inode& inode : inodes) {
      while (entry->inode != inode.number()) ++entry;
      const Link link = batch.linkOf(*entry);
      if (worker.evaluate(target_, inode, 0, &link)) target_.putOff.insert(inode.number());
    }
  });
}

NameBatch NameSearch::pickFrom(Worker& worker, size_t piece) {
  if (auto saved = std::exchange(saved_[piece], std::nullopt)) return std::move(*saved);
  Picker picker(target_, filtersByName_ ? &worker.interpreter : nullptr);
  readPiece(target_, pieces_[piece], worker.blocks, [&](const DirectoryRun& directory, Bytes entries) {
    ext4::forEachEntry(entries,
                       [&](const DirectoryEntry& entry) { return picker.offer(directory, entry), true; });
  });
  return std::move(picker.batch);
}

void NameSearch::evaluateNamed() {
  ScatteredNames scattered;
  const auto drain = [&](Worker& worker, bool onlyIfFull) {
    while (auto part = scattered.release(onlyIfFull)) evaluate(worker, *part);
  };
  forEachPiece([this](size_t piece) { return !saved_[piece]; },
               [&](Worker& worker, size_t piece) {
                 NameBatch batch = pickFrom(worker, piece);
                 scattered.absorb(batch, target_.wantsName) ? drain(worker, true) : evaluate(worker, batch);
               });
  crew_.run(scattered.size(), [&](Worker& worker) { drain(worker, false); });
}

}  // namespace inoq
