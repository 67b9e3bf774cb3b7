#include "ext4/mmp.h"

#include <sys/utsname.h>

#include <algorithm>
#include <ctime>

namespace inoq::ext4 {

// The kernel watches the block for a while. That would hold up every scan, so its time is believed instead.
// If a wrong clock hides a user, the journal's changing still gives it away.
std::string findOtherUser(const Volume& volume) {
  constexpr uint32_t kHeartbeatMagic = 0x004d4d50, kUnused = 0xff4d4d50, kBeingChecked = 0xe24d4d50;
  constexpr uint64_t kShortestInterval = 5, kLongestInterval = 300, kCheckersInterval = 60;
  if (!volume.super().hasIncompat(incompat::kMultiMountProtection)) return {};
  ReadBuffer buffer;
  Bytes block;
  try {
    block = volume.readBlocks(volume.super().heartbeatBlock, 1, buffer);
  } catch (const Damage&) {
    return {};
  }
  if (block.u32(0) != kHeartbeatMagic || block.u32(4) == kUnused) return {};

  const bool isChecker = block.u32(4) == kBeingChecked;
  const uint64_t interval = std::clamp<uint64_t>(
      block.u16(112), isChecker ? kCheckersInterval : kShortestInterval, kLongestInterval);
  const auto now = static_cast<uint64_t>(std::time(nullptr));
  if (std::max(now, block.u64(8)) - std::min(now, block.u64(8)) > 2 * interval + 1) return {};

  const std::string_view host = block.paddedText(16, 64);
  if (isChecker) return cat("e2fsck on ", host);
  utsname own{};
  return ::uname(&own) == 0 && host == own.nodename ? "" : cat("the host ", host);
}

}  // namespace inoq::ext4
