// Where a file's blocks are: extent trees and indirect blocks.
#pragma once

#include <string>

#include "base/function_ref.h"
#include "ext4/volume.h"

namespace inoq::ext4 {

struct Extent {
  enum class Kind : uint8_t { kData, kUnwritten, kMap };  // kMap: a block of the tree itself

  uint64_t logical = 0;
  uint64_t physical = 0;
  uint32_t length = 0;
  Kind kind = Kind::kData;
};

// Visits the extents in logical order until `visit` returns false. Throws Damage.
void forEachExtent(const Volume& volume, const Inode& inode, FunctionRef<bool(const Extent&)> visit);

// The first `length` bytes of a file that is kept in blocks. Throws Damage.
std::string readContents(const Volume& volume, const Inode& inode, size_t length);

// Whether the inode's block area holds the target of a symlink, in place of block numbers.
bool isFastSymlink(const Volume& volume, const Inode& inode);

// Whether the block holds the inode's data, its block map or its xattrs. Throws Damage.
bool ownsBlock(const Volume& volume, const Inode& inode, uint64_t block);

}  // namespace inoq::ext4
