#include "ext4/extents.h"

#include <unordered_set>

#include "ext4/crc.h"

namespace inoq::ext4 {
namespace {

bool hasPossibleHeader(Bytes node) {
  constexpr uint16_t kMagic = 0xf30a;
  constexpr int kDeepest = 5;
  return node.u16(0) == kMagic && node.u16(2) <= node.u16(4) && node.holds(12, size_t{node.u16(2)} * 12) &&
         node.u16(6) <= kDeepest;
}

class Walk {
 public:
  Walk(const Volume& volume, const Inode& inode, FunctionRef<bool(const Extent&)> visit)
      : volume_(volume), inode_(inode), visit_(visit) {}

  bool hasEnteredBlocks() const { return !entered_.empty(); }

  bool extentNode(Bytes node) {
    const int depth = node.u16(6);
    ReadBuffer buffer;
    for (size_t i = 1; i <= node.u16(2); ++i) {
      const Bytes entry = node.slice(i * 12, 12);
      if (!(depth == 0 ? leaf(entry) : child(entry, depth - 1, buffer))) return false;
    }
    return true;
  }

  // Each pointer leads through `depth` levels of indirect blocks.
  bool pointers(Bytes table, int depth) {
    uint64_t blocksPerPointer = 1;
    for (int level = 0; level < depth; ++level) blocksPerPointer *= volume_.super().blockSize / 4;
    ReadBuffer buffer;
    for (size_t at = 0; at < table.size(); at += 4) {
      const uint64_t block = table.u32(at);
      if (block == 0) {
        nextLogical_ += blocksPerPointer;
      } else if (depth > 0) {
        if (!enter(block) || !pointers(volume_.readBlocks(block, 1, buffer), depth - 1)) return false;
      } else {
        uint32_t length = 1;
        for (; at + 4 < table.size() && table.u32(at + 4) == block + length; at += 4) ++length;
        if (!data({nextLogical_, block, length})) return false;
      }
    }
    return true;
  }

 private:
  bool leaf(Bytes entry) {
    constexpr uint32_t kLongestWritten = 32768;
    const uint32_t length = entry.u16(4);
    const bool written = length <= kLongestWritten;
    return data({entry.u32(0), entry.u32(8) | uint64_t{entry.u16(6)} << 32,
                 written ? length : length - kLongestWritten,
                 written ? Extent::Kind::kData : Extent::Kind::kUnwritten});
  }

  bool child(Bytes entry, int depth, ReadBuffer& buffer) {
    const uint64_t block = entry.u32(4) | uint64_t{entry.u16(8)} << 32;
    if (!enter(block)) return false;
    const Bytes node = volume_.retrying([&] {
      const Bytes bytes = volume_.readBlocks(block, 1, buffer);
      const size_t tail = 12 + size_t{bytes.u16(4)} * 12;
      if (volume_.super().hasChecksums() &&
          (!bytes.holds(tail, 4) ||
           crc32c(checksumSeed(volume_.super(), inode_), bytes.slice(0, tail)) != bytes.u32(tail))) {
        throw Damage(cat("extent block ", block, ": checksum mismatch"));
      }
      if (!hasPossibleHeader(bytes) || bytes.u16(6) != depth)
        throw Damage(cat("extent block ", block, ": impossible header"));
      return bytes;
    });
    return extentNode(node);
  }

  bool data(const Extent& extent) {
    if (extent.length == 0 || extent.logical < nextLogical_ || extent.physical == 0 ||
        extent.physical + extent.length > volume_.super().blockCount) {
      throw Damage(cat("impossible extent at block ", extent.physical));
    }
    nextLogical_ = extent.logical + extent.length;
    return visit_(extent);
  }

  // A block that appears twice could make a small tree endless.
  bool enter(uint64_t block) {
    if (!entered_.insert(block).second) throw Damage(cat("block ", block, " appears twice in its block map"));
    volume_.chargeBlock(inode_.number());
    return visit_({nextLogical_, block, 1, Extent::Kind::kMap});
  }

  const Volume& volume_;
  const Inode& inode_;
  FunctionRef<bool(const Extent&)> visit_;
  uint64_t nextLogical_ = 0;
  std::unordered_set<uint64_t> entered_;
};

}  // namespace

bool isFastSymlink(const Volume& volume, const Inode& inode) {
  if (!inode.isSymlink() || inode.hasFlag(inode_flag::kInlineData)) return false;
  const Superblock& super = volume.super();
  // Old releases gave some short targets a block, which then shows as an extent or as a block count.
  const bool hasNoBlocks = inode.blocks(super) == 0;
  const uint64_t size = inode.size(super);
  return size < inode.blockArea().size() &&
         (hasNoBlocks || inode.blockArea().paddedText(0, inode.blockArea().size()).size() == size ||
          inode.hasFlag(inode_flag::kEncrypted));
}

void forEachExtent(const Volume& volume, const Inode& inode, FunctionRef<bool(const Extent&)> visit) {
  const bool hasBlocks =
      inode.isRegular() || inode.isDirectory() || (inode.isSymlink() && !isFastSymlink(volume, inode));
  if (!hasBlocks || inode.hasFlag(inode_flag::kInlineData)) return;
  Walk walk(volume, inode, visit);
  const Bytes area = inode.blockArea();
  if (inode.hasFlag(inode_flag::kExtents)) {
    if (!hasPossibleHeader(area)) throw Damage("impossible extent header");
    walk.extentNode(area);
  } else {
    constexpr size_t kDirectBytes = 48;
    bool goOn = walk.pointers(area.slice(0, kDirectBytes), 0);
    for (size_t level = 0; goOn && level < 3; ++level) {
      goOn = walk.pointers(area.slice(kDirectBytes + 4 * level, 4), static_cast<int>(level) + 1);
    }
  }
  if (inode.isDirectory() || walk.hasEnteredBlocks()) volume.stopCharging(inode.number());
}

std::string readContents(const Volume& volume, const Inode& inode, size_t length) {
  const size_t blockSize = volume.super().blockSize;
  std::string contents(length, '\0');
  ReadBuffer buffer;
  forEachExtent(volume, inode, [&](const Extent& extent) {
    const uint64_t start = extent.logical * blockSize;
    if (start >= length) return false;
    if (extent.kind == Extent::Kind::kData) {
      const size_t wanted = std::min<uint64_t>(length - start, uint64_t{extent.length} * blockSize);
      const Bytes bytes = volume.readBlocks(extent.physical, divideRoundingUp(wanted, blockSize), buffer);
      contents.replace(start, wanted, bytes.slice(0, wanted).text());
    }
    return true;
  });
  return contents;
}

bool ownsBlock(const Volume& volume, const Inode& inode, uint64_t block) {
  bool owns = block != 0 && inode.xattrBlock(volume.super()) == block;
  forEachExtent(volume, inode, [&](const Extent& extent) {
    owns |= block - extent.physical < extent.length;
    return !owns;
  });
  return owns;
}

}  // namespace inoq::ext4
