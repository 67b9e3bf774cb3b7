// A server's side of the rounds in which it gets whole paths and merged striped directories: it tells the
// router what it holds and lacks, exports what the others lack, and receives the answers.
#pragma once

#include <vector>

#include "query/indexer.h"

namespace inoq {

// After the survey that has filled `lacks`, the map, the shards and the wanted owners.
void sendWanted(const QueryContext& query, const Lacks& lacks);

class Export {
 public:
  // Reads the requests. Throws Failure.
  explicit Export(const QueryContext& query);

  bool isAskedFor() const { return isAskedFor_; }
  // After the survey, and before the names are found: adds those of the owners.
  void seekNames(bool hasDoubtfulDirectories);
  void send();

 private:
  struct WantedOwner {
    lustre::Fid fid;
    uint32_t share;
  };

  void sendDirectory(lustre::Fid fid);
  void sendName(uint32_t share, lustre::Fid file, const Link& link);
  void sendOwner(const Owner& owner, uint32_t share);
  void sendEnclosures();

  const QueryContext& query_;
  const DirectoryMap& map_;
  Outbox& outbox_;
  bool isAskedFor_ = false;
  std::vector<lustre::Fid> directories_;
  std::vector<WantedOwner> owners_;
  std::vector<bool> isSent_;  // by directory
};

// All that has been sent for the last round. Throws Failure.
void receiveKnown(const QueryContext& query);

}  // namespace inoq
