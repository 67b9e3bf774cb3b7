// Reads all the directories of a target in disk order, in pieces that threads share.
#pragma once

#include "ext4/directory.h"
#include "scan/target.h"

namespace inoq {

using DirectoryPiece = std::span<const DirectoryRun>;

// Sorts the target's runs, and cuts them into pieces.
std::vector<DirectoryPiece> cutIntoPieces(Target& target);

uint64_t bytesOf(const Target& target, DirectoryPiece piece);
ReadAhead announce(const Target& target, DirectoryPiece piece);

// Visits each verified block, or inline region. `visit` may throw Damage, and then gets the block a second
// time if a fresh read is sound. Blocks that stay damaged are reported.
void readPiece(Target& target, DirectoryPiece piece, ReadBuffer& buffer,
               FunctionRef<void(const DirectoryRun&, Bytes entries)> visit);

}  // namespace inoq
