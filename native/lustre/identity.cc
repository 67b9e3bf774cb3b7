#include "lustre/identity.h"

#include <array>
#include <charconv>
#include <cstdio>
#include <optional>

#include "ext4/directory.h"

namespace inoq::lustre {
namespace {

constexpr uint32_t kUnassignedIndex = 0xffff;

// The file system's name may contain a dash, so the label is read from the right.
std::optional<Identity> parseLabel(std::string_view label) {
  constexpr size_t kTailSize = 8;  // as in "-MDT0000"
  if (label.size() <= kTailSize) return std::nullopt;
  const std::string_view tail = label.substr(label.size() - kTailSize);
  const std::string_view role = tail.substr(1, 3);
  Identity identity{role == "MDT" ? Role::kMdt : Role::kOst,
                    std::string(label.substr(0, label.size() - kTailSize))};
  const char* const end = tail.data() + tail.size();
  if (std::string_view("-:=+").find(tail[0]) == std::string_view::npos || (role != "MDT" && role != "OST") ||
      std::from_chars(end - 4, end, identity.index, 16).ptr != end) {
    return std::nullopt;
  }
  return identity;
}

std::optional<Identity> parseMountData(Bytes data) {
  constexpr uint32_t kMagic = 0x1dd00001, kIsMdt = 0x1, kIsOst = 0x2, kIsMgs = 0x4;
  // It is in the byte order of the host that formatted the target.
  const bool swapped = data.be32(0) == kMagic;
  if (!swapped && data.u32(0) != kMagic) return std::nullopt;
  const uint32_t flags = swapped ? data.be32(20) : data.u32(20);
  if ((flags & (kIsMdt | kIsOst | kIsMgs)) == 0) return std::nullopt;
  const Role role = (flags & kIsMdt) != 0 ? Role::kMdt : (flags & kIsOst) != 0 ? Role::kOst : Role::kMgs;
  return Identity{role, std::string(data.paddedText(32, 64)), swapped ? data.be32(24) : data.u32(24),
                  (flags & kIsMgs) != 0};
}

struct Landmarks {
  uint32_t configs = 0;
  bool hasRoot = false;  // ROOT or REMOTE_PARENT_DIR
  bool hasObjects = false;
};

void findLandmarks(const ext4::Volume& volume, Landmarks& found) {
  ReadBuffer buffer;
  const ext4::Inode root = volume.readInode(ext4::kRootInode, buffer);
  if (!root.isDirectory()) throw Damage("it is not a directory");
  // A target has a few hundred entries here. A plain file system can have millions, which would be read in
  // vain.
  constexpr size_t kMostEntries = 20'000;
  size_t entries = 0;
  ext4::readDirectory(volume, root, [&](const ext4::DirectoryEntry& entry) {
    if (entry.name == "CONFIGS") found.configs = entry.inode;
    found.hasRoot |= entry.name == "ROOT" || entry.name == "REMOTE_PARENT_DIR";
    found.hasObjects |= entry.name == "O";
    return ++entries < kMostEntries;
  });
}

std::optional<std::string> readMountData(const ext4::Volume& volume, uint32_t configs) {
  const uint32_t number = configs == 0 ? 0 : ext4::lookUp(volume, configs, "mountdata");
  if (number == 0) return std::nullopt;
  ReadBuffer buffer;
  return ext4::readContents(volume, volume.readInode(number, buffer), 96);
}

}  // namespace

std::string Identity::name() const {
  std::array<char, 16> digits{};
  std::snprintf(digits.data(), digits.size(), "%04x", index);
  return cat(fsname, role == Role::kMdt ? "-MDT" : "-OST", digits.data());
}

Identity identify(const ext4::Volume& volume) {
  const std::optional<Identity> labelled = parseLabel(volume.super().label);
  Landmarks landmarks;
  std::optional<std::string> mountData;
  try {
    findLandmarks(volume, landmarks);
    mountData = readMountData(volume, landmarks.configs);
  } catch (const Damage& damage) {
    volume.reportDamage(cat("looking for CONFIGS/mountdata: ", damage.what()));
    if (labelled) return *labelled;
    if (landmarks.configs == 0) return {};
    throw Failure("device", cat(volume.device().path(),
                                ": cannot tell whether it is a Lustre target: ", damage.what()));
  }

  if (auto recorded = mountData ? parseMountData(Bytes(*mountData)) : std::nullopt) {
    // Registration writes an assigned index to the label alone.
    if (labelled && labelled->role == recorded->role && labelled->index != kUnassignedIndex) {
      recorded->index = labelled->index;
    }
    return *recorded;
  }
  if (labelled && (mountData || landmarks.hasRoot || landmarks.hasObjects)) return *labelled;
  if (mountData && (landmarks.hasRoot || landmarks.hasObjects)) {
    throw Failure("device",
                  cat(volume.device().path(),
                      ": it is a Lustre target, but neither CONFIGS/mountdata nor its label says which"));
  }
  return {};
}

}  // namespace inoq::lustre
