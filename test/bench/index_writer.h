// Gives a mounted MDT its OI files: a tree of two levels for each of the 64.
#pragma once

#include <linux/fs.h>
#include <sys/ioctl.h>

#include <cstring>
#include <filesystem>
#include <fstream>

#include "file_writer.h"

namespace bench {

class IndexWriter {
 public:
  explicit IndexWriter(std::filesystem::path top) : top_(std::move(top)) {}

  void write() {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(top_)) add(entry.path());
    for (size_t number = 0; number < kFiles; number++) {
      std::ofstream file(top_ / ("oi.16." + std::to_string(number)));
      file << contentsOf(records_.at(number)) << std::flush;
      checked(file ? 0 : -1, "an OI file");
    }
  }

 private:
  static constexpr size_t kFiles = 64, kBlock = 4096, kKey = 16;
  // Of 170. Leaves that have been split are about this full.
  static constexpr size_t kRecordsInLeaf = 110, kSlotsInNode = 200;

  void add(const std::filesystem::path& path) {
    const int fd = checked(open(path.c_str(), O_RDONLY | O_NOATIME), path);
    struct {
      uint64_t flags;
      Fid fid;
    } lma{};
    struct stat status {};
    long generation = 0;  // NOLINT(google-runtime-int): as the ioctl has it
    if (fgetxattr(fd, "trusted.lma", &lma, sizeof lma) > 0 && lma.flags == 0) {
      checked(fstat(fd, &status), path);
      checked(ioctl(fd, FS_IOC_GETVERSION, &generation), path);
      Bytes record;
      record.big(lma.fid.seq, 8).big(lma.fid.oid, 4).zeros(4);
      record.big(status.st_ino, 4).big(static_cast<uint32_t>(generation), 4);
      records_.at(lma.fid.seq % kFiles).push_back(record.data());
    }
    close(fd);
  }

  // Slots for the children from `first`, each with its lowest key. They lie in the blocks from `firstBlock`.
  static std::string slotsFor(const std::vector<std::string>& keys, size_t first, size_t firstBlock) {
    const size_t count = std::min(kSlotsInNode, keys.size() - first);
    Bytes slots;
    slots.little(kSlotsInNode + 1, 2).little(count + 1, 2).zeros(kKey);
    for (size_t child = first; child < first + count; child++)
      slots.text(keys[child]).little(firstBlock + child, 4);
    return slots.data();
  }

  static std::string contentsOf(std::vector<std::string>& records) {
    records.emplace_back(kKey + 8, '\0');
    std::sort(records.begin(), records.end());
    Bytes leaves;
    std::vector<std::string> leafKeys;
    for (size_t first = 0; first < records.size(); first += kRecordsInLeaf) {
      const size_t count = std::min(kRecordsInLeaf, records.size() - first);
      Bytes leaf;
      leaf.little(0x1976, 2).little(count, 2);
      for (size_t at = first; at < first + count; at++) leaf.text(records[at]);
      leaves.text(leaf.data(), kBlock);
      leafKeys.push_back(records[first].substr(0, kKey));
    }
    Bytes nodes;
    std::vector<std::string> nodeKeys;
    for (size_t first = 0; first < leafKeys.size(); first += kSlotsInNode) {
      nodes.text(slotsFor(leafKeys, first, 1), kBlock);
      nodeKeys.push_back(leafKeys[first]);
    }
    Bytes root;
    root.little(0xbedabb1ed, 8).little(kKey, 2).little(8, 2).little(4, 2).little(1, 2);
    root.text(slotsFor(nodeKeys, 0, 1 + leafKeys.size()));
    return Bytes().text(root.data(), kBlock).text(leaves.data()).text(nodes.data()).data();
  }

  std::filesystem::path top_;
  std::array<std::vector<std::string>, kFiles> records_;
};

}  // namespace bench
