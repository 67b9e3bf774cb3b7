// Tells an MDT, an OST and a plain file system apart.
#pragma once

#include <string>

#include "ext4/volume.h"

namespace inoq::lustre {

enum class Role : uint8_t { kPlain, kMdt, kOst, kMgs };

struct Identity {
  Role role = Role::kPlain;
  std::string fsname;
  uint32_t index = 0;
  bool hasMgs = false;  // it holds the original of the configuration

  bool isLustre() const { return role == Role::kMdt || role == Role::kOst; }
  // As in "lustre-MDT0000".
  std::string name() const;
};

// Throws Failure if damage leaves the answer open: listing an MDT as plain ext would be wrong throughout.
Identity identify(const ext4::Volume& volume);

}  // namespace inoq::lustre
