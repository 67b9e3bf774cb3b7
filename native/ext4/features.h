// Feature bits, by the names that e2fsprogs gives them.
#pragma once

#include <string>
#include <vector>

#include "ext4/superblock.h"

namespace inoq::ext4 {

std::vector<std::string> featureNames(const Superblock& super);
// The incompatible features that the reader does not implement, as a list; empty if there are none.
std::string unsupportedFeatures(const Superblock& super);

}  // namespace inoq::ext4
