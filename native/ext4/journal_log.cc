#include "ext4/journal_log.h"

#include <algorithm>
#include <deque>
#include <tuple>
#include <utility>

#include "ext4/crc.h"

namespace inoq::ext4 {
namespace {

// The blocks of the ring, each known by its step: its distance from the start of the log.
class LogRing {
 public:
  LogRing(const Journal& journal, size_t windowBytes)
      : journal_(journal), header_(journal.header()), windowBlocks_(windowBytes / journal.blockSize()) {}

  uint32_t size() const { return header_.end - header_.first; }
  uint32_t placeOf(uint32_t step) const {
    return header_.first + static_cast<uint32_t>((uint64_t{header_.start - header_.first} + step) % size());
  }

  // The result lives until the next call. Throws Damage.
  Bytes read(uint32_t step) {
    const size_t blockSize = journal_.blockSize();
    const uint32_t place = placeOf(step);
    if (place - windowPlace_ >= window_.size() / blockSize) {
      const Journal::Run run = journal_.runAt(place);
      const uint64_t blocks = std::min<uint64_t>({windowBlocks_, run.length, header_.end - place});
      windowPlace_ = place;
      window_ = {};
      try {
        window_ = journal_.device().read(run.block * blockSize, blocks * blockSize, buffer_);
      } catch (const Damage&) {
        // The bad sector may be in a block that is not needed.
        window_ = journal_.read(place, buffer_);
      }
    }
    return window_.slice((place - windowPlace_) * blockSize, blockSize);
  }

 private:
  const Journal& journal_;
  const JournalHeader& header_;
  size_t windowBlocks_;
  ReadBuffer buffer_;
  Bytes window_;
  uint32_t windowPlace_ = 0;
};

// A block of the file system, as one transaction logged it.
struct LoggedCopy {
  uint64_t block;
  uint32_t step;
  bool isEscaped;  // It began with the magic number, which the log has as zeros.
  bool isCorrupt;
  bool isRevoked;
};

class LogReader {
 public:
  LogReader(Journal& journal, bool checksEveryBlock)
      : journal_(journal),
        header_(journal.header()),
        tailSize_(header_.checksumVersion >= 2 ? 4 : 0),
        readsCopies_(header_.checksumVersion == 1 || (header_.checksumVersion >= 2 && checksEveryBlock)),
        ring_(journal, readsCopies_ ? size_t{1} << 20 : size_t{128} << 10),
        sequence_(header_.sequence) {}

  CommittedLog read(uint64_t deviceBlocks) {
    try {
      while (step_ < ring_.size() && takeNext()) {
      }
      if (header_.hasFastCommits) lookForFastCommits();
    } catch (const Damage& damage) {
      log_.problems.push_back(cat("from transaction ", firstUncommitted(), " on: ", damage.what()));
    }
    copies_.resize(committedCopies_);
    revokeSteps_.resize(revokeEnds_.size());
    std::ranges::sort(copies_, {}, [](const LoggedCopy& copy) { return std::pair(copy.block, copy.step); });
    for (size_t i = 0; i < revokeSteps_.size(); ++i) {
      try {
        revoke(ring_.read(revokeSteps_[i]), revokeEnds_[i]);
      } catch (const Damage& damage) {
        // Any copy could be of a block that now has another use.
        return {0, {}, {cat("at all: a revoke block cannot be read again: ", damage.what())}};
      }
    }
    chooseNewest(deviceBlocks);
    return std::move(log_);
  }

 private:
  enum BlockType : uint8_t { kDescriptor = 1, kCommit = 2, kRevoke = 5 };
  static constexpr size_t kHeaderSize = 12, kRevokeHeaderSize = 16;

  uint32_t firstUncommitted() const { return header_.sequence + log_.transactions; }

  // False at the end of the log. Throws Damage.
  bool takeNext() {
    const Bytes block = ring_.read(step_);
    const bool isExpected = block.be32(0) == kJournalMagic && block.be32(8) == sequence_;
    switch (isExpected ? block.be32(4) : 0) {
      case kDescriptor: return takeDescriptor(block), true;
      case kRevoke: return takeRevoke(block), true;
      case kCommit: return takeCommit(block);
      default: return journal_.watch(ring_.placeOf(step_), block), false;
    }
  }

  bool hasGoodTail(Bytes block) const {
    const size_t at = block.size() - tailSize_;
    return tailSize_ == 0 || crc32cWithout(header_.checksumSeed, block, at) == block.be32(at);
  }

  void takeDescriptor(Bytes inWindow) {
    constexpr uint16_t kEscaped = 0x1, kSameUuid = 0x2, kLast = 0x8;
    const std::string kept(inWindow.text());
    const Bytes block(kept);
    if (!hasGoodTail(block)) flaw_ = "a descriptor block has a checksum mismatch";
    if (header_.checksumVersion == 1) runningSum_ = crc32BigEndian(runningSum_, block);
    const size_t tagSize = header_.checksumVersion == 3
                               ? 16
                               : (header_.is64Bit ? 12 : 8) + (header_.checksumVersion == 2 ? 2 : 0);
    ++step_;
    for (size_t at = kHeaderSize; at + tagSize <= block.size() - tailSize_ && step_ < ring_.size();) {
      const Bytes tag = block.slice(at, tagSize);
      const uint16_t flags = tag.be16(6);
      const uint64_t number = tag.be32(0) | (header_.is64Bit ? uint64_t{tag.be32(8)} << 32 : 0);
      copies_.push_back({number, step_, (flags & kEscaped) != 0, readsCopies_ && !checkCopy(tag), false});
      ++step_;
      if ((flags & kLast) != 0) break;
      at += tagSize + ((flags & kSameUuid) != 0 ? 0 : sizeof(Uuid));
    }
  }

  bool checkCopy(Bytes tag) {
    if (header_.checksumVersion == 1)
      return runningSum_ = crc32BigEndian(runningSum_, ring_.read(step_)), true;
    try {
      const uint32_t crc =
          crc32c(crc32c(header_.checksumSeed, __builtin_bswap32(sequence_)), ring_.read(step_));
      return header_.checksumVersion == 3 ? crc == tag.be32(12) : (crc & 0xffff) == tag.be16(4);
    } catch (const Damage&) {
      return false;
    }
  }

  // Its records are read once the copies are known. Kept in memory, they could be as large as the journal.
  void takeRevoke(Bytes block) {
    if (!hasGoodTail(block)) {
      flaw_ = "a revoke block has a checksum mismatch";
    } else if (block.be32(kHeaderSize) > block.size() - tailSize_) {
      flaw_ = "a revoke block has an impossible length";
    }
    revokeSteps_.push_back(step_++);
  }

  bool hasGoodCommitChecksum(Bytes block) const {
    constexpr size_t kSumAt = 16, kCommitHeaderSize = 64;
    const uint32_t found = block.be32(kSumAt);
    if (header_.checksumVersion == 0) return true;
    if (header_.checksumVersion == 1) {
      constexpr uint16_t kCrc32OfFourBytes = 0x0104;
      const uint16_t kind = block.be16(kHeaderSize);
      return (kind == kCrc32OfFourBytes && found == runningSum_) || (kind == 0 && found == 0);
    }
    if (crc32cWithout(header_.checksumSeed, block, kSumAt) == found) return true;
    // Only its first sector may have reached the disk, and that has all that counts.
    std::string head(block.slice(0, kCommitHeaderSize).text());
    head.resize(block.size());
    return crc32cWithout(header_.checksumSeed, Bytes(head), kSumAt) == found;
  }

  bool takeCommit(Bytes block) {
    constexpr const char* kMismatch = "it has a checksum mismatch";
    // The crash can have torn only the last transaction.
    if (sequence_ != firstUncommitted()) throw Damage(kMismatch);
    const uint64_t time = block.be64(48);
    if (flaw_ == nullptr && hasGoodCommitChecksum(block)) {
      ++log_.transactions;
      committedCopies_ = copies_.size();
      revokeEnds_.resize(revokeSteps_.size(), step_);
      lastCommitTime_ = time;
    } else if (time < lastCommitTime_) {
      // It is left over from an earlier file system, whose journal was never cleared.
      return journal_.watch(ring_.placeOf(step_), block), false;
    } else if (flaw_ != nullptr || !header_.commitsEarly) {
      throw Damage(flaw_ != nullptr ? flaw_ : kMismatch);
    }
    runningSum_ = ~0U;
    ++sequence_;
    ++step_;
    return true;
  }

  // They describe changes to single files, which only ext4's own code can carry out.
  void lookForFastCommits() {
    constexpr uint16_t kHeadTag = 9;
    ReadBuffer buffer;
    const Bytes block = journal_.read(header_.end + 1, buffer);
    journal_.watch(header_.end + 1, block);
    if (block.u16(0) == kHeadTag && block.u32(8) == firstUncommitted())
      throw Damage("it has fast commits (fast_commit), which inoq cannot replay");
  }

  // Revoking a block voids its copies up to the end of that transaction.
  void revoke(Bytes records, uint32_t end) {
    const size_t size = header_.is64Bit ? 8 : 4;
    for (size_t at = kRevokeHeaderSize; at + size <= records.be32(kHeaderSize); at += size) {
      const uint64_t block = header_.is64Bit ? records.be64(at) : records.be32(at);
      const auto after = std::ranges::partition_point(copies_, [&](const LoggedCopy& copy) {
        return std::tie(copy.block, copy.step) < std::tie(block, end);
      });
      if (after != copies_.begin() && after[-1].block == block) after[-1].isRevoked = true;
    }
  }

  // A corrupt copy gives way to the one before it, as in e2fsck.
  void chooseNewest(uint64_t deviceBlocks) {
    uint64_t corrupt = 0;
    uint64_t outside = 0;
    while (!copies_.empty()) {
      const uint64_t number = copies_.back().block;
      bool isVoid = false;
      bool isChosen = false;
      for (; !copies_.empty() && copies_.back().block == number; copies_.pop_back()) {
        const LoggedCopy& copy = copies_.back();
        isVoid |= copy.isRevoked;
        if (isVoid) continue;
        if (copy.isCorrupt) {
          ++corrupt;
        } else if (number >= deviceBlocks) {
          ++outside;
        } else if (!std::exchange(isChosen, true)) {
          log_.blocks.push_front({number, journal_.runAt(ring_.placeOf(copy.step)).block, copy.isEscaped});
        }
      }
    }
    if (corrupt != 0)
      log_.problems.push_back(cat("in full: ", corrupt, " of its blocks failed the checksum"));
    if (outside != 0)
      log_.problems.push_back(cat("in full: ", outside, " of its blocks would lie outside the device"));
  }

  Journal& journal_;
  const JournalHeader& header_;
  const size_t tailSize_;
  const bool readsCopies_;
  LogRing ring_;
  CommittedLog log_;

  // Of the transaction that is being read. A flaw counts only if its commit block follows.
  uint32_t step_ = 0;
  uint32_t sequence_;
  uint32_t runningSum_ = ~0U;
  const char* flaw_ = nullptr;

  std::deque<LoggedCopy> copies_;
  size_t committedCopies_ = 0;
  uint64_t lastCommitTime_ = 0;
  // The step of each revoke block, and of its commit block once that has come.
  std::vector<uint32_t> revokeSteps_;
  std::vector<uint32_t> revokeEnds_;
};

}  // namespace

CommittedLog readCommittedLog(Journal& journal, uint64_t deviceBlocks, bool checksEveryBlock) {
  if (journal.header().start == 0) return {};
  return LogReader(journal, checksEveryBlock).read(deviceBlocks);
}

}  // namespace inoq::ext4
