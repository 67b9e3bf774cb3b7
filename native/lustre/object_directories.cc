#include "lustre/object_directories.h"

#include <array>
#include <charconv>

#include "ext4/directory.h"

namespace inoq::lustre {
namespace {

constexpr uint64_t kHighestDecimalSequence = 11;

int baseFor(uint64_t sequence) { return sequence <= kHighestDecimalSequence ? 10 : 16; }

std::string spelled(uint64_t number, int base) {
  std::array<char, 24> digits{};
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), number, base).ptr};
}

// Only as Lustre spells it.
std::optional<uint64_t> numberIn(std::string_view name, int base) {
  uint64_t number = 0;
  const auto [end, error] = std::from_chars(name.data(), name.data() + name.size(), number, base);
  const bool isWhole = error == std::errc() && end == name.data() + name.size();
  if (!isWhole || (name.size() > 1 && name[0] == '0') ||
      name.find_first_of("ABCDEF") != std::string_view::npos)
    return std::nullopt;
  return number;
}

void listDirectory(const ext4::Volume& volume, uint32_t number,
                   FunctionRef<void(const ext4::DirectoryEntry&)> visit) {
  if (number == 0) return;
  ReadBuffer buffer;
  const ext4::Inode inode = volume.readInode(number, buffer);
  if (inode.linkCount() == 0 || !inode.isDirectory()) return;
  ext4::readDirectory(volume, inode, [&](const ext4::DirectoryEntry& entry) { return visit(entry), true; });
}

}  // namespace

std::optional<ObjectNumber> ObjectNumber::parse(uint64_t sequence, uint32_t directory,
                                                std::string_view name) {
  const std::optional<uint64_t> id = numberIn(name, baseFor(sequence));
  if (!id || *id == 0 || *id % kObjectDirectories != directory || *id >> (sequence == 0 ? 48 : 32) != 0)
    return std::nullopt;
  return ObjectNumber{sequence, *id};
}

std::string ObjectNumber::sequencePath() const { return cat("O/", spelled(sequence, baseFor(sequence))); }

std::vector<SequenceDirectory> dataSequencesOf(const ext4::Volume& volume) {
  std::vector<SequenceDirectory> sequences;
  listDirectory(volume, ext4::lookUp(volume, ext4::kRootInode, "O"), [&](const ext4::DirectoryEntry& entry) {
    const std::optional<uint64_t> sequence = numberIn(entry.name, 16);
    if (sequence && (*sequence == 0 || Fid{*sequence, 0}.isNormal()))
      sequences.push_back({*sequence, entry.inode});
  });
  return sequences;
}

void forEachObjectDirectory(const ext4::Volume& volume, const SequenceDirectory& sequence,
                            FunctionRef<void(uint32_t, uint32_t)> visit) {
  listDirectory(volume, sequence.inode, [&](const ext4::DirectoryEntry& entry) {
    const auto number = entry.name.starts_with('d') ? numberIn(entry.name.substr(1), 10) : std::nullopt;
    if (number && *number < kObjectDirectories) visit(static_cast<uint32_t>(*number), entry.inode);
  });
}

std::optional<uint64_t> lastIdOf(const ext4::Volume& volume, const SequenceDirectory& sequence) {
  const uint32_t number = ext4::lookUp(volume, sequence.inode, "LAST_ID");
  if (number == 0) return std::nullopt;
  ReadBuffer buffer;
  const ext4::Inode inode = volume.readInode(number, buffer);
  if (inode.linkCount() == 0 || inode.size(volume.super()) < sizeof(uint64_t)) return std::nullopt;
  return Bytes(ext4::readContents(volume, inode, sizeof(uint64_t))).u64(0);
}

uint32_t lookUpObject(const ext4::Volume& volume, ObjectNumber number) {
  const int base = baseFor(number.sequence);
  uint32_t inode = ext4::kRootInode;
  for (const std::string& name : {std::string("O"), spelled(number.sequence, base),
                                  cat("d", number.id % kObjectDirectories), spelled(number.id, base)}) {
    if (inode != 0) inode = ext4::lookUp(volume, inode, name);
  }
  return inode;
}

}  // namespace inoq::lustre
