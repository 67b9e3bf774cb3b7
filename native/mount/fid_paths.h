// Asks a Lustre client for the paths of a FID.
#pragma once

#include <atomic>
#include <mutex>
#include <string>
#include <vector>

#include "base/control.h"
#include "base/descriptor.h"
#include "lustre/fid.h"
#include "record/origin.h"

namespace inoq {

class FidPaths {
 public:
  FidPaths(const Mount& mount, Control& control) : mount_(mount), control_(control) {}

  // One for each link, from the file system's root, which is ".". None if there is no mount, if it cannot
  // tell, or if a part of any path may be an encrypted name that it has no key for.
  std::vector<std::string> of(lustre::Fid fid) const;

 private:
  const Mount& mount_;
  Control& control_;
  // Opened on first use: a scan that needs no path must not hang on a sick client.
  mutable std::once_flag opened_;
  mutable Descriptor root_;
  mutable std::atomic<bool> refused_{false};
};

}  // namespace inoq
