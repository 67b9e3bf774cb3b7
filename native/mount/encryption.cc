#include "mount/encryption.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include "base/descriptor.h"
#include "lustre/attributes.h"
#include "mount/live_file.h"

namespace inoq {
namespace {

// From <linux/fscrypt.h>, which older systems lack.
constexpr unsigned long kGetPolicy = 0xc0096616, kGetKeyStatus = 0xc080661a;
constexpr uint8_t kPolicyVersion = 2;
constexpr uint32_t kKeyByIdentifier = 2, kKeyIsPresent = 2;
using KeyIdentifier = std::array<uint8_t, 16>;

struct PolicyQuery {
  uint64_t size = 24;
  uint8_t version = 0;
  std::array<uint8_t, 7> unused{};
  KeyIdentifier key{};
};

struct KeyQuery {
  uint32_t kind = kKeyByIdentifier, reserved = 0;
  KeyIdentifier key{};
  std::array<uint8_t, 40> unused{};
  uint32_t status = 0;
  std::array<uint32_t, 15> rest{};
};
static_assert(sizeof(PolicyQuery) == 32 && sizeof(KeyQuery) == 128);

bool hasKey(int root, const std::string& encryptedDirectory) {
  const Descriptor directory(
      ::openat(root, encryptedDirectory.c_str(), O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC));
  PolicyQuery policy;
  if (!directory || ::ioctl(directory.get(), kGetPolicy, &policy) != 0 || policy.version != kPolicyVersion)
    return false;
  KeyQuery key{.key = policy.key};
  return ::ioctl(directory.get(), kGetKeyStatus, &key) == 0 && key.status == kKeyIsPresent;
}

// By default Lustre encrypts contents but not names, which its policies do not admit. The name that the MDT
// has stored tells.
bool isStoredInClear(const LiveFile& file, std::string_view name) {
  bool isStored = false;
  try {
    if (const std::optional<std::string> links = file.xattr("trusted.link")) {
      lustre::LinkList(Bytes(*links)).forEach([&](lustre::Fid, std::string_view stored) {
        isStored |= stored == name;
      });
    }
  } catch (const std::runtime_error&) {
    return false;
  }
  return isStored;
}

// An encrypted name fills at least one block of the cipher.
bool isTooShortForCiphertext(std::string_view path) {
  constexpr size_t kBlock = 16;
  for (size_t start = 0; start < path.size();) {
    const size_t end = std::min(path.find('/', start), path.size());
    if (end - start >= kBlock) return false;
    start = end + 1;
  }
  return true;
}

}  // namespace

// All that lies below an encrypted directory has its policy, so the last directory speaks for the others.
bool hasClearNames(int root, const std::string& path) {
  const size_t slash = path.rfind('/');
  const std::string parent = slash == std::string::npos ? "." : path.substr(0, slash);
  struct statx status {};
  if (::statx(root, parent.c_str(), AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT, STATX_TYPE, &status) != 0)
    return isTooShortForCiphertext(path);
  if (!isEncrypted(status)) return true;
  // If the key has only just come, the path is a scrambled one that no longer leads anywhere.
  const bool isUnlocked = hasKey(root, parent);
  Descriptor file(::openat(root, path.c_str(), O_PATH | O_NOFOLLOW | O_CLOEXEC));
  return file &&
         (isUnlocked || isStoredInClear(LiveFile(nullptr, {}, std::move(file)), path.substr(slash + 1)));
}

}  // namespace inoq
