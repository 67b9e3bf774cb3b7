// The names that Lustre's tools give to flags and codes.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

namespace inoq::names {

struct Bit {
  uint32_t value;
  std::string_view name;
};

inline constexpr auto kSomFlags = std::to_array<Bit>({{0x1, "strict"}, {0x2, "stale"}, {0x4, "lazy"}});

inline constexpr auto kHsmFlags = std::to_array<Bit>({{0x1, "exists"},
                                                      {0x2, "dirty"},
                                                      {0x4, "released"},
                                                      {0x8, "archived"},
                                                      {0x10, "norelease"},
                                                      {0x20, "noarchive"},
                                                      {0x40, "lost"},
                                                      {0x80, "pccrw"},
                                                      {0x100, "pccro"}});

inline constexpr auto kLmaCompat = std::to_array<Bit>({{0x1, "hsm"},
                                                       {0x2, "som"},
                                                       {0x4, "not_in_oi"},
                                                       {0x8, "fid_on_ost"},
                                                       {0x10, "stripe_info"},
                                                       {0x20, "comp_info"},
                                                       {0x40, "idx_backup"}});

inline constexpr auto kLmaIncompat = std::to_array<Bit>({{0x1, "released"},
                                                         {0x2, "agent"},
                                                         {0x4, "remote_parent"},
                                                         {0x8, "striped"},
                                                         {0x10, "orphan"},
                                                         {0x20, "encrypt"}});

inline constexpr auto kPatterns = std::to_array<Bit>({{0x1, "raid0"},
                                                      {0x2, "raid1"},
                                                      {0x4, "parity"},
                                                      {0x100, "mdt"},
                                                      {0x200, "overstriped"},
                                                      {0x400, "foreign"},
                                                      {0x800, "compress"},
                                                      {0x40000000, "hole"},
                                                      {0x80000000, "released"}});

inline constexpr auto kComponentFlags = std::to_array<Bit>({{0x1, "stale"},
                                                            {0x2, "prefrd"},
                                                            {0x4, "prefwr"},
                                                            {0x8, "offline"},
                                                            {0x10, "init"},
                                                            {0x20, "nosync"},
                                                            {0x40, "extension"},
                                                            {0x80, "parity"},
                                                            {0x100, "compress"},
                                                            {0x200, "partial"},
                                                            {0x400, "nocompr"}});

inline constexpr auto kHashFlags = std::to_array<Bit>({{0x01000000, "overstriped"},
                                                       {0x02000000, "fixed"},
                                                       {0x04000000, "merging"},
                                                       {0x08000000, "splitting"},
                                                       {0x10000000, "lost_lmv"},
                                                       {0x20000000, "bad_type"},
                                                       {0x80000000, "migrating"}});

// The inode flags that a client reports, by name and by letter.
inline constexpr auto kInodeFlags = std::to_array<Bit>({{0x4, "Compressed"},
                                                        {0x10, "Immutable"},
                                                        {0x20, "Append_Only"},
                                                        {0x40, "No_Dump"},
                                                        {0x800, "Encrypted"}});
inline constexpr auto kInodeFlagLetters =
    std::to_array<Bit>({{0x4, "c"}, {0x10, "i"}, {0x20, "a"}, {0x40, "d"}, {0x800, "E"}});

inline constexpr std::array<std::string_view, 4> kMirrorStates{"none", "ro", "wp", "sp"};

inline std::string_view hashType(uint32_t hash) {
  constexpr std::array<std::string_view, 5> kTypes{"none", "all_char", "fnv_1a_64", "crush", "crush2"};
  return (hash & 0xffff) < kTypes.size() ? kTypes[hash & 0xffff] : "unknown";
}

// As find's -type takes it.
inline char typeLetter(uint32_t mode) { return "UpcUdUbUfUlUsUUU"[mode >> 12 & 0xf]; }

}  // namespace inoq::names
