// Sets fields in a copy of an inode, where Inode reads them.
#pragma once

#include <cstring>
#include <span>

#include "ext4/inode.h"

namespace inoq::ext4 {

class InodeEditor {
 public:
  // The fixed fields, up to the project.
  static constexpr size_t kSize = 160;

  explicit InodeEditor(std::span<uint8_t, kSize> raw) : raw_(raw) {}

  void setMode(uint16_t mode) { put(0, mode); }
  void setLinkCount(uint16_t count) { put(26, count); }
  void setFlags(uint32_t flags) { put(32, flags); }
  void setBlockArea(Bytes area) { std::memcpy(&raw_[40], area.slice(0, 60).data(), 60); }
  void setOwners(uint32_t uid, uint32_t gid) {
    putHalves(2, 120, uid);
    putHalves(24, 122, gid);
  }
  // This makes all the extra fields exist.
  void setProject(uint32_t project) {
    put(Inode::kBaseSize, static_cast<uint16_t>(kSize - Inode::kBaseSize));
    put(156, project);
  }

 private:
  template <class T>
  void put(size_t offset, T value) {
    std::memcpy(&raw_[offset], &value, sizeof value);
  }
  void putHalves(size_t low, size_t high, uint32_t value) {
    put(low, static_cast<uint16_t>(value));
    put(high, static_cast<uint16_t>(value >> 16));
  }

  std::span<uint8_t, kSize> raw_;
};

}  // namespace inoq::ext4
