#include "lustre/roster.h"

#include <algorithm>
#include <charconv>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

#include "ext4/directory.h"

namespace inoq::lustre {
namespace {

constexpr uint32_t kHighestTargetIndex = 0xfffe;
constexpr std::string_view kClientLog = "-client";

void attempt(FunctionRef<void()> step) {
  try {
    step();
  } catch (const Damage&) {
    return;
  }
}

class RosterReader {
 public:
  RosterReader(const ext4::Volume& volume, const Identity& identity) : volume_(volume), identity_(identity) {}

  Roster read() && {
    if (identity_.isLustre()) roster_.note(identity_.role, identity_.index, Evidence::kRegistered);
    roster_.note(Role::kMdt, 0, Evidence::kRegistered);
    const bool isFirstMdt = identity_.role == Role::kMdt && identity_.index == 0;
    attempt([&] {
      ext4::readDirectory(volume_, volume_.readInode(ext4::kRootInode, buffer_),
                          [&](const ext4::DirectoryEntry& entry) {
                            return top_.emplace(entry.name, entry.inode), top_.size() < kMostTopEntries;
                          });
      // Lustre has made that directory at each mount since it can have several MDTs.
      roster_.isComplete = isFirstMdt && !top_.contains("REMOTE_PARENT_DIR");
    });
    if (roster_.isComplete) roster_.sequences.push_back({kFirstNormalSequence, UINT64_MAX, Role::kMdt, 0});
    attempt([&] { roster_.isComplete |= readLocations() && isFirstMdt; });
    attempt([&] { readSlots("update_log", kCatalogSlotSize, Role::kMdt); });
    attempt([&] { readSlots("lov_objid", sizeof(uint64_t), Role::kOst); });
    attempt([&] { readConfiguration(cat(identity_.fsname, kClientLog), identity_.hasMgs); });
    if (identity_.role == Role::kMdt && !identity_.hasMgs)
      attempt([&] { readConfiguration(identity_.name(), false); });
    Roster sorted;
    sorted.merge(roster_);
    return sorted;
  }

 private:
  static constexpr size_t kMostTopEntries = 20'000, kCatalogSlotSize = 32;
  static constexpr uint64_t kFirstNormalSequence = 0x200000400;

  uint32_t inTop(const std::string& name) const {
    const auto entry = top_.find(name);
    return entry == top_.end() ? 0 : entry->second;
  }

  std::string contentsOf(uint32_t number) {
    constexpr uint64_t kLargest = uint64_t{32} << 20;
    if (number == 0) return {};
    const ext4::Inode inode = volume_.readInode(number, buffer_);
    const uint64_t size = inode.size(volume_.super());
    if (!inode.isRegular() || size > kLargest) throw Damage("it is none of Lustre's records");
    return ext4::readContents(volume_, inode, size);
  }

  // An array by target index, in which a slot that was never used is zero.
  void readSlots(const std::string& name, size_t slotSize, Role role) {
    const std::string slots = contentsOf(inTop(name));
    for (size_t index = 0; index < slots.size() / slotSize; ++index) {
      if (std::string_view(slots).substr(index * slotSize, slotSize).find_first_not_of('\0') != slots.npos)
        roster_.note(role, static_cast<uint32_t>(index), Evidence::kTrace);
    }
  }

  // The FID location database, a tree like that of an OI file. Returns whether it has a range.
  bool readLocations() {
    constexpr uint64_t kTreeMagic = 0xbedabb1ed;
    constexpr size_t kKeyBytes = 8, kSlotBytes = 12;
    const std::string contents = contentsOf(inTop("fld"));
    const Bytes file(contents);
    const size_t blockSize = volume_.super().blockSize;
    if (contents.empty() || file.u64(0) != kTreeMagic || file.u16(8) != kKeyBytes) return false;
    std::vector<Bytes> level{file.slice(0, blockSize).from(16)};
    for (int depth = 0; depth <= file.u8(14); ++depth) {
      std::vector<Bytes> below;
      for (const Bytes slots : level) {
        for (size_t slot = 1; slot < slots.u16(2); ++slot)
          below.push_back(file.slice(slots.u32(slot * kSlotBytes + kKeyBytes) * blockSize, blockSize));
        if (below.size() > contents.size() / blockSize) throw Damage("its tree repeats blocks");
      }
      level = std::move(below);
    }
    const size_t before = roster_.sequences.size();
    for (const Bytes leaf : level) readRanges(leaf);
    return roster_.sequences.size() > before;
  }

  void readRanges(Bytes leaf) {
    constexpr uint16_t kMagicOfLeaf = 0x1976;
    constexpr size_t kEntryBytes = 32;
    if (leaf.u16(0) != kMagicOfLeaf) throw Damage("its tree leads to no leaf");
    for (size_t at = 0; at < leaf.u16(2); ++at) {
      const Bytes entry = leaf.slice(4 + at * kEntryBytes, kEntryBytes);
      const SequenceRange range{entry.be64(8), entry.be64(16), entry.be32(28) == 0 ? Role::kMdt : Role::kOst,
                                entry.be32(24)};
      if (range.first >= range.end) continue;
      if (entry.be32(28) > 1 || range.index > kHighestTargetIndex) throw Damage("impossible range");
      roster_.sequences.push_back(range);
      roster_.note(range.role, range.index, Evidence::kTrace);
    }
  }

  // Text number `wanted` of a configuration command.
  static Bytes argumentOf(Bytes command, size_t wanted) {
    const size_t count = command.u32(28);
    if (wanted >= count) throw Damage("a command lacks an argument");
    const auto padded = [](size_t length) { return (length + 7) / 8 * 8; };
    size_t at = padded(32 + 4 * count);
    for (size_t index = 0; index < wanted; ++index) at += padded(command.u32(32 + 4 * index));
    return command.slice(at, command.u32(32 + 4 * wanted));
  }

  static void forEachCommand(Bytes log, FunctionRef<void(Bytes)> visit) {
    constexpr uint32_t kLogHeader = 0x10645539, kCommand = 0x10620000;
    if (log.u32(8) != kLogHeader) throw Damage("it is no log");
    const Bytes live = log.slice(0, log.u32(0)).from(log.u32(28));
    for (size_t at = log.u32(0); at < log.size();) {
      const Bytes record = log.slice(at, log.u32(at));
      const uint32_t number = record.u32(4);
      if (record.u32(8) == kCommand && (live.u8(number / 8) >> number % 8 & 1) != 0) visit(record.from(16));
      at += record.size();
    }
  }

  // The commands that add a target stand between two markers, which say whether they still count.
  void readConfiguration(const std::string& name, bool isOriginal) {
    constexpr uint32_t kAddOst = 0xcf00d, kDropOst = 0xcf00e, kMarker = 0xcf010, kAddIdleOst = 0xce013,
                       kAddMdt = 0xcf014, kDropMdt = 0xcf015;
    constexpr uint32_t kOpens = 0x1, kSkipped = 0x4, kExcluded = 0x10;
    const uint32_t folder = inTop("CONFIGS");
    const std::string log = contentsOf(folder == 0 ? 0 : ext4::lookUp(volume_, folder, name));
    std::map<std::pair<Role, uint32_t>, bool> isActive;
    uint32_t marks = 0;
    forEachCommand(Bytes(log), [&](Bytes command) {
      const uint32_t verb = command.u32(4);
      if (verb == kMarker) {
        const uint32_t flags = argumentOf(command, 1).u32(4);
        marks = (flags & kOpens) != 0 ? flags : 0;
      }
      const bool isOfMdt = verb == kAddMdt || verb == kDropMdt;
      if ((marks & kSkipped) != 0 || (!isOfMdt && verb != kAddOst && verb != kDropOst && verb != kAddIdleOst))
        return;
      const std::string_view digits = argumentOf(command, 2).text();
      uint32_t index = 0;
      if (std::from_chars(digits.data(), digits.data() + digits.size(), index).ec != std::errc())
        throw Damage("a target has no index");
      isActive[{isOfMdt ? Role::kMdt : Role::kOst, index}] =
          (verb == kAddMdt || verb == kAddOst) && (marks & kExcluded) == 0;
    });

    // A log that is being written anew, and lacks even the first MDT, proves nothing.
    const bool decides = isOriginal && isActive.contains({Role::kMdt, 0});
    for (const auto& [target, active] : isActive) {
      roster_.note(target.first, target.second,
                   decides ? (active ? Evidence::kRegistered : Evidence::kRemoved)
                           : (active ? Evidence::kConfigured : Evidence::kDeactivated));
    }
    roster_.isComplete |= decides;
    roster_.isFromMgs |= decides;
  }

  const ext4::Volume& volume_;
  const Identity& identity_;
  std::map<std::string, uint32_t> top_;
  ReadBuffer buffer_;
  Roster roster_;
};

}  // namespace

void Roster::note(Role role, uint32_t index, Evidence evidence) {
  if (index > kHighestTargetIndex) return;
  Evidence& known = (role == Role::kMdt ? mdts : osts)[index];
  known = std::max(known, evidence);
}

void Roster::merge(const Roster& other) {
  for (const auto& [index, evidence] : other.mdts) note(Role::kMdt, index, evidence);
  for (const auto& [index, evidence] : other.osts) note(Role::kOst, index, evidence);
  sequences.insert(sequences.end(), other.sequences.begin(), other.sequences.end());
  // Neighbouring ranges of one target may have been joined in only one of the databases.
  std::ranges::sort(sequences, {}, [](const SequenceRange& one) { return std::tuple(one.first, ~one.end); });
  uint64_t covered = 0;
  std::erase_if(sequences, [&](const SequenceRange& range) {
    return range.end <= std::exchange(covered, std::max(covered, range.end));
  });
  isComplete |= other.isComplete;
  isFromMgs |= other.isFromMgs;
  if (!isFromMgs) return;
  for (auto* const targets : {&mdts, &osts}) {
    for (auto& [index, evidence] : *targets) evidence = std::max(evidence, Evidence::kRemoved);
  }
}

std::vector<uint32_t> Roster::inService(Role role) const {
  std::vector<uint32_t> indices;
  for (const auto& [index, evidence] : role == Role::kMdt ? mdts : osts) {
    if (!isRetired(evidence)) indices.push_back(index);
  }
  return indices;
}

std::optional<uint32_t> Roster::holderOf(Role role, Fid fid) const {
  if (fid.isIdif())
    return role == Role::kOst ? std::optional<uint32_t>(fid.seq >> 16 & 0xffff) : std::nullopt;
  if (fid.isIgif() || fid.isDotLustre() || fid.seq == kRootFid.seq)
    return role == Role::kMdt ? std::optional<uint32_t>(0) : std::nullopt;
  const auto after = std::ranges::upper_bound(sequences, uint64_t{fid.seq}, {}, &SequenceRange::first);
  if (after == sequences.begin()) return std::nullopt;
  const SequenceRange& range = *(after - 1);
  return fid.seq < range.end && range.role == role ? std::optional(range.index) : std::nullopt;
}

Roster readRoster(const ext4::Volume& volume, const Identity& identity) {
  return identity.role == Role::kPlain ? Roster() : RosterReader(volume, identity).read();
}

std::vector<std::string> fileSystemsOnMgs(const ext4::Volume& volume) {
  std::vector<std::string> names;
  attempt([&] {
    ReadBuffer buffer;
    const uint32_t folder = ext4::lookUp(volume, ext4::kRootInode, "CONFIGS");
    if (folder == 0) return;
    ext4::readDirectory(volume, volume.readInode(folder, buffer), [&](const ext4::DirectoryEntry& entry) {
      if (entry.name.ends_with(kClientLog))
        names.emplace_back(entry.name.substr(0, entry.name.size() - kClientLog.size()));
      return true;
    });
  });
  return names;
}

}  // namespace inoq::lustre
