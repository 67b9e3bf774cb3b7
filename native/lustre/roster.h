// Which targets a file system has, and whose each FID sequence is, as far as the targets at hand record it.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lustre/fid.h"
#include "lustre/identity.h"

namespace inoq::lustre {

// What speaks for a target, or against it. Each overrules those before it.
enum class Evidence : uint8_t {
  kTrace,        // it has left traces, which outlast its removal
  kDeactivated,  // in a server's copy of the configuration, which is as old as that server's last mount
  kConfigured,   // likewise
  kRemoved,      // the MGS has it deactivated, or no longer has it
  kRegistered,   // the MGS has it, or the target itself is at hand
};

inline bool isRetired(Evidence evidence) {
  return evidence == Evidence::kDeactivated || evidence == Evidence::kRemoved;
}

struct SequenceRange {
  uint64_t first = 0;
  uint64_t end = 0;  // exclusive
  Role role = Role::kMdt;
  uint32_t index = 0;

  bool operator==(const SequenceRange&) const = default;
};

struct Roster {
  std::map<uint32_t, Evidence> mdts;
  std::map<uint32_t, Evidence> osts;
  std::vector<SequenceRange> sequences;  // sorted by `first`
  // The lists leave out no target. Only MDT0000 and the MGS can tell that.
  bool isComplete = false;
  // The MGS has had its say, so a target that it does not list is removed.
  bool isFromMgs = false;

  void note(Role role, uint32_t index, Evidence evidence);
  void merge(const Roster& other);

  // The indices of those that are not retired, in order.
  std::vector<uint32_t> inService(Role role) const;
  // The index of the MDT or OST that would hold this FID. Empty if no record says.
  std::optional<uint32_t> holderOf(Role role, Fid fid) const;
};

// A record that is missing or damaged only makes the roster say less. For an MGS, set `identity.fsname`.
Roster readRoster(const ext4::Volume& volume, const Identity& identity);
std::vector<std::string> fileSystemsOnMgs(const ext4::Volume& volume);

}  // namespace inoq::lustre
