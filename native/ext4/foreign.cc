#include "ext4/foreign.h"

#include <array>
#include <optional>

namespace inoq::ext4 {
namespace {

constexpr uint64_t kZfsLabelSize = uint64_t{256} * 1024;

// Empty where the device cannot be read: the superblock's reader reports that.
Bytes peek(const Device& device, uint64_t offset, size_t length, ReadBuffer& buffer) {
  try {
    return device.read(offset, length, buffer);
  } catch (const Damage&) {
    return {};
  }
}

// Empty if the place cannot be read.
std::optional<bool> hasZfsLabel(const Device& device, uint64_t number) {
  ReadBuffer buffer;
  const Bytes list = peek(device, number * kZfsLabelSize + 0x4000, 4096, buffer);
  if (list.empty()) return std::nullopt;
  return list.u8(0) == 1 && list.u8(1) <= 1 && list.text().find("pool_guid") != std::string_view::npos;
}

bool hasPartitionTable(Bytes sector) {
  if (sector.empty() || sector.u16(510) != 0xaa55) return false;
  bool used = false;
  for (size_t entry = 446; entry < 510; entry += 16) {
    if ((sector.u8(entry) & 0x7f) != 0) return false;
    used |= sector.u8(entry + 4) != 0;
  }
  return used;
}

struct Signature {
  uint64_t offset;
  std::string_view magic;
  const char* description;
};

constexpr const char* kPartitioned = "it holds a partition table; give one of its partitions";

constexpr std::array<Signature, 9> kSignatures{{
    {0, "XFSB", "it holds XFS, not ext2, ext3 or ext4"},
    {0x10040, "_BHRfS_M", "it holds Btrfs, not ext2, ext3 or ext4"},
    {3, "NTFS    ", "it holds NTFS, not ext2, ext3 or ext4"},
    {0, "LUKS\xba\xbe", "it is a LUKS container; give the device that opens it"},
    {512, "LABELONE", "it is an LVM physical volume; give a logical volume"},
    {0, "QFI\xfb", "it is a QCOW image; give a raw image"},
    {4086, "SWAPSPACE2", "it is swap space, not ext2, ext3 or ext4"},
    {512, "EFI PART", kPartitioned},
    {4096, "EFI PART", kPartitioned},
}};

}  // namespace

bool isZfs(const Device& device) {
  const uint64_t labels = device.size() / kZfsLabelSize;
  // A read error must not let a leftover ext superblock pass for the real thing.
  return labels >= 4 && hasZfsLabel(device, 0).value_or(true) &&
         (hasZfsLabel(device, labels - 1).value_or(false) || hasZfsLabel(device, labels - 2).value_or(false));
}

const char* describeForeignFormat(const Device& device) {
  ReadBuffer buffer;
  for (const auto& [offset, magic, description] : kSignatures) {
    if (peek(device, offset, magic.size(), buffer).text() == magic) return description;
  }
  return hasPartitionTable(peek(device, 0, 512, buffer)) ? kPartitioned : nullptr;
}

}  // namespace inoq::ext4
