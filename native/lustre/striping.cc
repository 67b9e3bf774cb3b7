#include "lustre/striping.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <numeric>

namespace inoq::lustre {
namespace {

enum HashType : uint16_t { kSumOfBytes = 1, kFnv = 2, kCrush = 3, kCrush2 = 4 };

uint64_t fnv(std::string_view name) {
  uint64_t hash = 0xcbf29ce484222325;
  for (const char byte : name) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x100000001b3;
  return hash;
}

// The kernel's letters include those of Latin-1.
bool isUpper(uint8_t c) { return (c >= 'A' && c <= 'Z') || (c >= 0xc0 && c <= 0xde && c != 0xd7); }
bool isLower(uint8_t c) { return (c >= 'a' && c <= 'z') || (c >= 0xdf && c != 0xf7); }
bool isDigit(uint8_t c) { return c >= '0' && c <= '9'; }

// Whether a dot and `length` bytes like those of mktemp end the name, after a stem of at least `stem` bytes.
bool endsAtRandom(std::string_view name, size_t stem, size_t length, bool isCrush2) {
  if (name.size() < stem + 1 + length || name[name.size() - length - 1] != '.') return false;
  const std::string_view suffix = name.substr(name.size() - length);
  const auto countOf = [&](auto is) { return static_cast<size_t>(std::ranges::count_if(suffix, is)); };
  const size_t upper = countOf(isUpper), lower = countOf(isLower), digits = countOf(isDigit);
  if (upper == length || lower == length || (isCrush2 && upper + lower + digits != length)) return false;
  return digits + 1 < length || isDigit(static_cast<uint8_t>(suffix[0])) != isCrush2;
}

// A temporary or backup file goes to the shard of the file that it is named after.
std::string_view stemOf(std::string_view name, bool isCrush2) {
  if (name.starts_with('.') && endsAtRandom(name, 2, 6, isCrush2)) return name.substr(1, name.size() - 8);
  if (endsAtRandom(name, 1, 8, isCrush2)) return name.substr(0, name.size() - 9);
  if (name.size() > 1 && name.ends_with('~') && !name.ends_with(".~")) return name.substr(0, name.size() - 1);
  for (const std::string_view ending : {".bak", ".sav", ".orig"}) {
    const size_t stem = name.size() - ending.size();
    const auto isSame = [](char given, char lower) {
      return given == lower || (lower != '.' && given + 32 == lower);
    };
    if (name.size() > ending.size() && std::ranges::equal(name.substr(stem), ending, isSame))
      return name.substr(0, stem);
  }
  return name;
}

void stir(uint32_t& a, uint32_t& b, uint32_t& c) {
  constexpr std::array<std::array<int, 3>, 3> kShifts{{{13, 8, 13}, {12, 16, 5}, {3, 10, 15}}};
  for (const auto& [first, second, third] : kShifts) {
    a = (a - b - c) ^ (c >> first);
    b = (b - c - a) ^ (a << second);
    c = (c - a - b) ^ (b >> third);
  }
}

uint32_t strawOf(uint32_t group, uint32_t shard) {
  uint32_t straw = 1315423911 ^ group ^ shard, x = 231232, y = 1232;
  stir(group, shard, straw);
  stir(x, group, straw);
  stir(shard, y, straw);
  return straw;
}

uint32_t longestStraw(std::string_view stem, uint32_t count) {
  constexpr uint32_t kGroups = 4096;
  const auto group = static_cast<uint32_t>(fnv(stem) % kGroups);
  uint32_t winner = 0;
  for (uint32_t shard = 0, longest = 0; shard < count; ++shard) {
    const uint32_t straw = strawOf(group, shard);
    if (straw > longest) longest = straw, winner = shard;
  }
  return winner;
}

// Whether the hash over `count` shards, which are numbered from `first`, may give `shard`.
bool mayGive(uint32_t hash, uint32_t first, uint32_t count, std::string_view name, uint32_t shard) {
  if (shard < first || shard - first >= count) return false;
  const auto add = [](uint32_t sum, char byte) { return sum + static_cast<uint8_t>(byte); };
  switch (hash & 0xffff) {
    case kSumOfBytes: return std::accumulate(name.begin(), name.end(), 0U, add) % count == shard - first;
    case kFnv: return fnv(name) % count == shard - first;
    case kCrush: return longestStraw(stemOf(name, false), count) == shard - first;
    case kCrush2: return longestStraw(stemOf(name, true), count) == shard - first;
    default: return true;
  }
}

// Takes `before`, and then a number, from the front of `text`.
template <class Number>
bool takeNumber(std::string_view& text, std::string_view before, int base, Number& number) {
  if (!text.starts_with(before)) return false;
  const auto [end, error] =
      std::from_chars(text.data() + before.size(), text.data() + text.size(), number, base);
  text.remove_prefix(static_cast<size_t>(end - text.data()));
  return error == std::errc();
}

}  // namespace

Striping Striping::of(const Lmv& lmv) {
  if (lmv.kind == Lmv::Kind::kForeign) return {};
  const Kind role = lmv.kind == Lmv::Kind::kMaster ? Kind::kMaster : Kind::kShard;
  return {role, lmv.stripeCount, lmv.index, lmv.hash, lmv.otherCount, lmv.otherHash};
}

bool Striping::allows(std::string_view name, uint32_t shard) const {
  constexpr uint32_t kMergesOrSplits = 0x0c000000;
  if (hasGivenUpHash() || (isChanging() && otherCount > count)) return true;
  if (!isChanging()) return mayGive(hash, 0, count, name, shard);
  if ((hash & kMergesOrSplits) != 0)
    return mayGive(hash, 0, count, name, shard) || mayGive(otherHash, 0, otherCount, name, shard);
  // In a migration, the old shards follow the new.
  return mayGive(hash, 0, otherCount, name, shard) ||
         mayGive(otherHash, otherCount, count - otherCount, name, shard);
}

std::optional<ShardName> ShardName::parse(std::string_view name) {
  uint64_t seq = 0;
  uint32_t oid = 0, index = 0;
  if (takeNumber(name, "[0x", 16, seq) && takeNumber(name, ":0x", 16, oid) &&
      takeNumber(name, ":0x0]:", 10, index) && name.empty())
    return ShardName{{seq, oid}, index};
  return std::nullopt;
}

Fid fidOfRemoteName(std::string_view name) {
  uint64_t seq = 0;
  uint32_t oid = 0;
  if (takeNumber(name, "0x", 16, seq) && takeNumber(name, ":0x", 16, oid) && name == ":0x0")
    return {seq, oid};
  return {};
}

void appendEscapedName(Buffer& out, std::string_view name) {
  constexpr std::string_view kCritical{"\0\n\r/=\x7f", 6};
  for (const char byte : name) {
    const bool isCritical = kCritical.find(byte) != std::string_view::npos;
    if (isCritical) out.append('=');
    out.append(static_cast<char>(isCritical ? byte + 64 : byte));
  }
}

}  // namespace inoq::lustre
