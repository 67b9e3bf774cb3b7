#include "verify/directory_pass.h"

#include <cstring>
#include <unordered_map>

#include "ext4/directory.h"

namespace inoq::verify {

void addOrFail(Spool& spool, std::string_view chunk) {
  if (!chunk.empty() && !spool.add(chunk)) {
    throw Failure("usage",
                  cat(ScratchFile::directory(),
                      " has no room for the check's temporary files; set TMPDIR to a larger directory"));
  }
}

DirectoryPass::DirectoryPass(Engine& engine, const Target& target)
    : engine_(engine),
      blocks_(target),
      spool_(engine.memory().waitingFiles()),
      lanes_(engine.threadCount()) {}

void DirectoryPass::store(Lane& lane) {
  addOrFail(spool_, lane.records);
  lane.records.clear();
}

void DirectoryPass::add(size_t thread, const ext4::Inode& directory, ext4::XattrSet& xattrs, lustre::Fid fid,
                        const Holder& holder, bool encryptsNames) {
  constexpr size_t kChunk = size_t{64} * 1024;
  Lane& lane = lanes_[thread];
  lane.runs.clear();
  blocks_.locate(directory, xattrs, fid, encryptsNames, lane.runs);
  if (blocks_.isDamaged(directory.number())) lane.damaged.push_back(fid);
  for (const DirectoryRun& run : lane.runs) {
    const Record record{run, holder};
    lane.records.append(Bytes(&record, sizeof record).text());
    if (lane.records.size() >= kChunk) store(lane);
  }
}

size_t DirectoryPass::runBatch(size_t chunk, Foresee foresee, Visit visit,
                               std::vector<lustre::Fid>& damaged) {
  std::unordered_map<uint32_t, Holder> unusual;
  ReadBuffer buffer;
  blocks_.forgetRuns();
  for (uint64_t bytes = 0; chunk < spool_.size() && bytes <= engine_.memory().sortingQueue(); ++chunk) {
    const std::string_view records = spool_.read(chunk, buffer);
    bytes += records.size();
    for (size_t at = 0; at < records.size(); at += sizeof(Record)) {
      Record record;
      std::memcpy(static_cast<void*>(&record), records.data() + at, sizeof record);
      blocks_.add({&record.run, 1});
      if (!record.holder.isUsual()) unusual.emplace(record.run.inode, record.holder);
    }
  }
  const Holder usual;
  DirectorySweep(blocks_).run(
      engine_, [](size_t) { return true; },
      [&](EngineThread& thread, size_t, PieceReader read) {
        read([&](const DirectoryRun& run, Bytes entries) {
          // A block that throws comes again, and must not have counted in part.
          ext4::forEachEntry(entries,
                             [&](const ext4::DirectoryEntry& entry) { return foresee(entry.inode), true; });
          const auto holder = unusual.find(run.inode);
          visit(thread, run, holder == unusual.end() ? usual : holder->second, entries);
        });
      });
  for (const DirectoryRun& run : blocks_.runs()) {
    if (blocks_.isDamaged(run.inode)) damaged.push_back(run.fid);
  }
  return chunk;
}

std::vector<lustre::Fid> DirectoryPass::run(Foresee foresee, Visit visit) {
  std::vector<lustre::Fid> damaged;
  for (Lane& lane : lanes_) {
    store(lane);
    damaged.insert(damaged.end(), lane.damaged.begin(), lane.damaged.end());
  }
  for (size_t chunk = 0; chunk < spool_.size();) chunk = runBatch(chunk, foresee, visit, damaged);
  return damaged;
}

}  // namespace inoq::verify
