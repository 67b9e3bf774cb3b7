// What the servers of one file system tell each other, so that each can build whole paths and merge striped
// directories: first the FIDs that they lack, then what they know of the others' FIDs.
#pragma once

#include <string_view>
#include <vector>

#include "query/indexer.h"

namespace inoq {

// Sends the directories among `parents` that are not in the map, and the wanted owners.
void sendWanted(const QueryContext& query, const ParentSet& parents);

// Enters the wanted owners in their index, and returns the wanted directories. Throws Failure.
std::vector<lustre::Fid> receiveWanted(const QueryContext& query, const std::vector<std::string>& chunks);

// Sends the owners that were found, those directories with their ancestors, and the shards of remote masters.
void sendKnown(const QueryContext& query, const std::vector<lustre::Fid>& directories);

// Throws Failure.
void receiveKnown(const QueryContext& query, const std::vector<std::string>& chunks);

}  // namespace inoq
