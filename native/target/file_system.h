// The given targets of one Lustre file system, or one plain device.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/assert.h"
#include "lustre/roster.h"
#include "target/target.h"

namespace inoq {

struct DeviceRequest {
  std::string path;
  bool listed = true;
  Mount mount;
  ext4::RecoveryOptions recovery = {};
};

// How much is known across the targets. A file that needs what a later phase brings has to wait for it.
enum class Phase : uint8_t {
  kSurveying,  // the tables are being read for the first time
  kSurveyed,   // the shards, objects and owners are complete; directories may still lack their names
  kMapped,     // every directory that can be named has its path
};

class FileSystem {
 public:
  void add(std::unique_ptr<Target> target, const Mount& mount);
  // Once all devices are open. `bytesToRead` is for them all. Throws Failure.
  void prepare(uint64_t bytesToRead);

  // The OSTs come first.
  std::span<const std::unique_ptr<Target>> targets() const { return targets_; }
  size_t mdtCount() const { return mdtCount_; }
  size_t ostCount() const { return ostCount_; }
  bool isLustre() const { return mdtCount_ + ostCount_ > 0; }
  const Mount& mount() const { return mount_; }
  // What the given targets together know of all targets. Each call reads the devices.
  lustre::Roster readRoster() const;

  bool hasReached(Phase phase) const { return phase_ >= phase; }
  // Only between passes, when no other thread runs.
  void enter(Phase phase) {
    INOQ_ASSERT(phase >= phase_);
    phase_ = phase;
  }

 private:
  std::vector<std::unique_ptr<Target>> targets_;
  size_t mdtCount_ = 0;
  size_t ostCount_ = 0;
  Mount mount_;
  Phase phase_ = Phase::kSurveying;
};

using FileSystems = std::vector<std::unique_ptr<FileSystem>>;

// Opens the devices and groups them. Throws Failure.
FileSystems openFileSystems(const std::vector<DeviceRequest>& devices, IoGate& gate);

}  // namespace inoq
