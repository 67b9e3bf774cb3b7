// Reads all the directories of a target in disk order, in pieces that threads share.
#pragma once

#include <span>
#include <vector>

#include "engine/engine.h"
#include "names/directory_blocks.h"

namespace inoq {

// Gets a verified block, or an inline region. It may throw Damage, and then gets the block a second time if a
// fresh read is sound. Blocks that stay damaged are reported.
using EntriesVisitor = FunctionRef<void(const DirectoryRun&, Bytes entries)>;
// Visits the blocks of one piece.
using PieceReader = FunctionRef<void(EntriesVisitor)>;

class DirectorySweep {
 public:
  // The blocks have all been located.
  explicit DirectorySweep(DirectoryBlocks& blocks);

  size_t pieceCount() const { return pieces_.size(); }

  // Calls `take` for each piece, on any thread. It may use the reader only if `needsReading` was true.
  void run(Engine& engine, FunctionRef<bool(size_t piece)> needsReading,
           FunctionRef<void(EngineThread&, size_t piece, PieceReader)> take) const;

 private:
  DirectoryBlocks& blocks_;
  std::vector<std::span<const DirectoryRun>> pieces_;
};

}  // namespace inoq
