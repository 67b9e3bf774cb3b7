// All that is known of one file or object, and what the rules need to know of the rest.
#pragma once

#include <set>
#include <tuple>
#include <vector>

#include "join/fid_table.h"
#include "verify/findings.h"

namespace inoq::verify {

struct Dossier {
  Subject subject;
  std::vector<Told<InodeFact>> inodes;
  std::vector<Told<NameFact>> names;
  std::vector<Told<DotDotFact>> dotDots;
  std::vector<Told<SubdirectoriesFact>> subdirectories;
  std::vector<Told<ShardEntryFact>> shardEntries;
  std::vector<Told<DeadNameFact>> deadNames;
  std::vector<Told<IndexedFact>> records;
  std::vector<Told<SlotFact>> slots;
  std::vector<Told<ObjectFact>> objects;
  std::vector<Told<QueuedFact>> queued;
  std::vector<Told<LastIdFact>> lastIds;
};

class Background {
 public:
  Background(const Scope& what, Allowance& allowance) : scope(what), steps(allowance) {}

  void addLoss(uint32_t what, uint32_t target, const Subject& subject);
  bool hasLoss(LossFact::What what) const { return (anyLosses_ >> what & 1) != 0; }
  // `number` is that of an index file.
  bool hasLoss(LossFact::What what, uint32_t target, uint64_t number = 0) const {
    return losses_.contains({what, target, number});
  }
  // Some of the directory's entries may not have been seen.
  bool mayHaveLostEntries(Fid directory) const {
    return hasLoss(LossFact::kMdtInodes) || damagedDirectories_.contains(directory);
  }
  bool isDamaged(Fid directory) const { return damagedDirectories_.contains(directory); }

  std::string mdtName(uint32_t index) const;
  std::string ostName(uint32_t index) const;
  // As find prints it: from the root, which is ".".
  std::optional<std::string> pathOf(const Place& place) const;

  struct Owner {
    Fid fid;
    uint32_t layout;
  };

  const Scope& scope;
  PathSteps steps;
  FidTable<Owner> owners;

 private:
  uint32_t anyLosses_ = 0;
  std::set<std::tuple<uint32_t, uint32_t, uint64_t>> losses_;
  std::set<Fid> damagedDirectories_;
};

// A cause for Finding.
inline uint64_t duplicateCause(const std::string& target, uint32_t inode) {
  return std::hash<std::string>()(cat(target, " ", inode)) | 1;
}

// "1 name", "2 names".
inline std::string counted(uint64_t count, std::string_view one, std::string_view many) {
  return cat(count, " ", count == 1 ? one : many);
}

// The rules.
void judgeIndex(const Dossier& dossier, const Background& background, Findings& findings);
void judgeFile(const Dossier& dossier, const Background& background, Findings& findings);
void judgeShards(const Dossier& dossier, const Background& background, Findings& findings);
void judgeObject(const Dossier& dossier, const Background& background, Findings& findings);

// Takes the facts from their file.
void judge(const Scope& scope, Control& control, MemoryBudget& memory);

// The inode that a name stands for. Null if it has not been seen.
const Told<InodeFact>* inodeOf(const Dossier& dossier, const Told<NameFact>& name);
Place placeOf(const Told<NameFact>& name);
// As link xattrs and the hashes of shards have it.
std::string escapedNameOf(const Told<NameFact>& name);

}  // namespace inoq::verify
