// The items that both a server and the router read or write.
#pragma once

#include <vector>

#include "join/mail.h"
#include "names/directory_map.h"
#include "names/remote_names.h"
#include "subtree/directory_marks.h"

namespace inoq {

// Writes a directory and its ancestors, but none that `isSent` has, and tells of a parent that is gone.
// `marks` may be null.
void writeWithAncestors(const DirectoryMap& map, const DirectoryMarks* marks, lustre::Fid fid,
                        std::vector<bool>& isSent, FunctionRef<WireWriter(Item)> start);
void writeMarks(const DirectoryMap& map, const DirectoryMarks& marks, DirectoryId directory, WireWriter out);
void writeName(const RemoteName& name, WireWriter out);

// These throw Damage.
void readDirectory(DirectoryMap& map, WireReader& in);
RemoteName readName(WireReader& in);

}  // namespace inoq
