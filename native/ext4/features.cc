#include "ext4/features.h"

#include <array>

namespace inoq::ext4 {
namespace {

using Names = std::array<const char*, 32>;

constexpr Names kCompat{"dir_prealloc", "imagic_inodes", "has_journal", "ext_attr",        "resize_inode",
                        "dir_index",    "lazy_bg",       nullptr,       "snapshot_bitmap", "sparse_super2",
                        "fast_commit",  "stable_inodes", "orphan_file"};
constexpr Names kIncompat{
    "compression", "filetype",    "needs_recovery", "journal_dev", "meta_bg", nullptr,   "extent",
    "64bit",       "mmp",         "flex_bg",        "ea_inode",    nullptr,   "dirdata", "metadata_csum_seed",
    "large_dir",   "inline_data", "encrypt",        "casefold"};
constexpr Names kRoCompat{"sparse_super",  "large_file",    nullptr,     "huge_file", "uninit_bg",
                          "dir_nlink",     "extra_isize",   nullptr,     "quota",     "bigalloc",
                          "metadata_csum", "replica",       "read-only", "project",   "shared_blocks",
                          "verity",        "orphan_present"};

// Every named incompatible feature but compression.
constexpr uint32_t kSupported = 0x3f7de;

void appendNames(std::vector<std::string>& list, uint32_t bits, const Names& names, const char* letter) {
  for (size_t bit = 0; bit < names.size(); ++bit) {
    if ((bits >> bit & 1) != 0)
      list.push_back(names[bit] != nullptr ? names[bit] : cat("FEATURE_", letter, bit));
  }
}

}  // namespace

std::vector<std::string> featureNames(const Superblock& super) {
  std::vector<std::string> list;
  appendNames(list, super.compatFeatures, kCompat, "C");
  appendNames(list, super.incompatFeatures, kIncompat, "I");
  appendNames(list, super.roCompatFeatures, kRoCompat, "R");
  return list;
}

std::string unsupportedFeatures(const Superblock& super) {
  std::vector<std::string> list;
  appendNames(list, super.incompatFeatures & ~kSupported, kIncompat, "I");
  std::string text;
  for (const std::string& name : list) text += cat(text.empty() ? "" : ", ", name);
  return text;
}

}  // namespace inoq::ext4
