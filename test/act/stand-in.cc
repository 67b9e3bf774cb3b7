// Makes an ext4 mount answer as a Lustre client does, when it is preloaded into a process.
//
//   STAND_IN_MOUNT   the directory. A bind mount of one of its directories acts as a subdirectory mount
//   STAND_IN_NAMES   a file with a line "FID PATH" for each name. Each file has its FID in trusted.fid_text
//   STAND_IN_LOG     gets the size of each RMFID call
//   STAND_IN_DELAY   microseconds to add to each call on the mount, as for a round trip
//   STAND_IN_QUIRKS  any of these:
//     no-rmfid, old-server  the client, or the server, does not know RMFID
//     declining-server      a newer server says so with another errno
//     no-handles            the kernel gives no file handles
//     unprivileged          no FID may be looked up or removed
//     user_xattr            the mount option; without it, user.* is hidden
//     has-key               the key of the encrypted files is loaded
//     stale-links           FID2PATH gives the names in STAND_IN_NAMES, even if they are gone
//
// These attributes make a file special:
//   trusted.rmfid      RMFID fails for it with that errno; 0 skips it, as for an unknown sequence
//   trusted.project    its project ID, since a kernel without quotas cannot mount real ones
//   trusted.encrypted  it is encrypted. The tree itself has to hold the scrambled names
//   trusted.dead_ost   an OST of its does not answer
#include <fcntl.h>
#include <linux/fs.h>
#include <linux/fscrypt.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdarg>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace {

constexpr unsigned long kPathToFid = 0x800866ad, kFidToPath = 0xc0086696, kRemoveFids = 0x801066f2;

struct Fid {
  unsigned long seq;
  uint32_t oid;
  int32_t version;
};

struct PathQuery {
  Fid fid;
  uint64_t record;
  uint32_t link;
  uint32_t room;
};

const char* setting(const char* name) { return getenv(name) != nullptr ? getenv(name) : ""; }
const char* const kMount = setting("STAND_IN_MOUNT");
const char* const kQuirks = setting("STAND_IN_QUIRKS");
const long kDelay = atol(setting("STAND_IN_DELAY"));

bool hasQuirk(const char* name) { return strstr(kQuirks, name) != nullptr; }
std::string inMount(const std::string& path) { return kMount + ("/" + path); }
int fail(int error) { return errno = error, -1; }

// Whether the call is one for the client, which then takes its time. Other libraries call before the settings
// above have been read.
bool isOurs(int fd, const char* path = "", int flags = AT_EMPTY_PATH) {
  const auto deviceOf = [](int at, const char* name, int how) {
    struct stat status {};
    return syscall(SYS_newfstatat, at, name, &status, how) == 0 ? status.st_dev : 0;
  };
  if (kMount == nullptr) return false;
  static const dev_t ours = deviceOf(AT_FDCWD, kMount, 0);
  if (deviceOf(fd, path, flags) != ours) return false;
  if (kDelay > 0) usleep(kDelay);
  return true;
}
bool isOurs(const char* path) { return isOurs(AT_FDCWD, path, 0); }

std::optional<Fid> parseFid(const char* text) {
  Fid fid{};
  return text[0] == '[' && sscanf(text, "[%lx:%x:0x0]", &fid.seq, &fid.oid) == 2 ? std::optional(fid)
                                                                                 : std::nullopt;
}

// One of the ext4 mount's files, by a descriptor or by a path.
class File {
 public:
  explicit File(int fd) : File("/proc/self/fd/" + std::to_string(fd)) {}
  explicit File(std::string path, bool follows = true) : path_(std::move(path)), follows_(follows) {}

  std::string attribute(const char* name) const {
    char value[64] = {};
    syscall(follows_ ? SYS_getxattr : SYS_lgetxattr, path_.c_str(), name, value, sizeof value - 1);
    return value;
  }
  bool has(const char* name) const { return !attribute(name).empty(); }
  std::optional<Fid> fid() const { return parseFid(attribute("trusted.fid_text").c_str()); }

 private:
  std::string path_;
  bool follows_;
};

uint64_t inodeNumberOf(Fid fid) { return (fid.seq << 24) + ((fid.seq >> 24) & 0xffffff0000) + fid.oid; }

// Those that it still has.
std::vector<std::string> namesOf(Fid fid, bool evenStale = false) {
  static const auto* const table = [] {
    auto* const names = new std::multimap<uint64_t, std::string>;
    FILE* const file = fopen(setting("STAND_IN_NAMES"), "re");
    for (char id[64], path[4096]; fscanf(file, "%63s %4095s", id, path) == 2;)
      names->emplace(inodeNumberOf(*parseFid(id)), path);
    fclose(file);
    return names;
  }();
  std::vector<std::string> names;
  for (auto [at, end] = table->equal_range(inodeNumberOf(fid)); at != end; ++at) {
    const auto found = File(inMount(at->second), false).fid();
    if (evenStale || (found && found->seq == fid.seq && found->oid == fid.oid)) names.push_back(at->second);
  }
  return names;
}

// As the mount whose top is `top` shows it.
std::optional<std::string> seenFrom(const std::string& top, const std::string& path) {
  if (path == top) return "";
  if (top == ".") return path;
  return path.starts_with(top + "/") ? std::optional(path.substr(top.size() + 1)) : std::nullopt;
}

int fidToPath(const std::string& top, PathQuery* query) {
  if (query->room > 4096 || query->fid.version != 0 || query->record != UINT64_MAX) return fail(EINVAL);
  const std::vector<std::string> names = namesOf(query->fid, hasQuirk("stale-links"));
  if (query->link >= names.size()) query->link = 0;
  auto path = names.empty() ? std::nullopt : seenFrom(top, names[query->link]);
  if (!path) return fail(ENOENT);
  // As where a stripe of a directory is left out.
  if (const size_t slash = path->find('/'); slash != std::string::npos) path->insert(slash, "/");
  if (path->size() >= query->room) return fail(EOVERFLOW);
  strcpy(reinterpret_cast<char*>(query + 1), path->c_str());
  if (query->link + 1 < names.size()) ++query->link;
  query->fid = {};
  return 0;
}

bool isShownWhole(const std::string& top, Fid fid) {
  const std::vector<std::string> names = namesOf(fid);
  return !names.empty() &&
         std::ranges::all_of(names, [&](const auto& name) { return seenFrom(top, name).has_value(); });
}

// Through the first mount, so a read-only bind mount does not hold it back.
int removeFid(const std::string& top, Fid fid) {
  const std::vector<std::string> names = namesOf(fid);
  if (names.empty() || (top != "." && !isShownWhole(top, fid))) return ENOENT;
  const std::string forced = File(inMount(names[0]), false).attribute("trusted.rmfid");
  if (!forced.empty()) return std::stoi(forced);
  size_t recorded = 24;
  for (const std::string& name : names) {
    recorded += 18 + name.size() - (name.rfind('/') + 1);
    if (recorded > 4096) break;  // The link xattr has overflowed.
    if (remove(inMount(name).c_str()) != 0) return errno;
  }
  return 0;
}

int removeFids(const std::string& top, uint32_t* header) {
  constexpr int kNotSupported = 524;
  const uint32_t count = header[0];
  if (count > 4096) return fail(E2BIG);
  if (count == 0 || (header[1] | header[2] | header[3]) != 0) abort();
  if (hasQuirk("old-server")) return fail(kNotSupported);
  if (hasQuirk("declining-server")) return fail(EOPNOTSUPP);
  FILE* const log = fopen(setting("STAND_IN_LOG"), "ae");
  fprintf(log, "%u\n", count);
  fclose(log);
  Fid* const fids = reinterpret_cast<Fid*>(header + 4);
  const auto isShown = [&](Fid fid) { return isShownWhole(top, fid); };
  if (top != "." && std::none_of(fids, fids + count, isShown)) return fail(ENOENT);
  std::reverse(fids, fids + count);
  for (uint32_t i = 0; i < count; ++i)
    fids[i].version = fids[i].version != 0 ? -EINVAL : -removeFid(top, fids[i]);
  return 0;
}

int describePolicy(const File& file, fscrypt_get_policy_ex_arg* answer) {
  if (!file.has("trusted.encrypted")) return fail(ENODATA);
  if (answer->policy_size < sizeof answer->policy.v2) return fail(EOVERFLOW);
  answer->policy.v2 = {.version = FSCRYPT_POLICY_V2,
                       .contents_encryption_mode = FSCRYPT_MODE_AES_256_XTS,
                       .filenames_encryption_mode = FSCRYPT_MODE_AES_256_CTS,
                       .master_key_identifier = "the only key"};
  return 0;
}

int describeKey(fscrypt_get_key_status_arg* query) {
  if (query->key_spec.type != FSCRYPT_KEY_SPEC_TYPE_IDENTIFIER) return fail(EINVAL);
  const bool isLoaded = hasQuirk("has-key") && memcmp(query->key_spec.u.identifier, "the only key", 13) == 0;
  return query->status = isLoaded ? FSCRYPT_KEY_STATUS_PRESENT : FSCRYPT_KEY_STATUS_ABSENT, 0;
}

int openAt(int directory, const char* name, int flags, va_list rest) {
  const int mode = va_arg(rest, int);
  const bool ours = name[0] == '/' ? isOurs(name) : isOurs(directory);
  std::string path = name;
  // For .lustre/fid/[FID].
  if (const auto fid = ours ? parseFid(name) : std::nullopt) {
    const std::vector<std::string> names = namesOf(*fid);
    if (names.empty()) return fail(ENOENT);
    path = inMount(names[0]);
  }
  const int fd = static_cast<int>(syscall(SYS_openat, directory, path.c_str(), flags, mode));
  if (!ours || fd < 0 || (flags & O_PATH) != 0) return fd;
  struct stat status {};
  syscall(SYS_fstat, fd, &status);
  const bool isLocked = S_ISREG(status.st_mode) && File(fd).has("trusted.encrypted") && !hasQuirk("has-key");
  return isLocked ? (close(fd), fail(ENOKEY)) : fd;
}

bool isHidden(const char* name) { return strncmp(name, "user.", 5) == 0 && !hasQuirk("user_xattr"); }

}  // namespace

extern "C" {

int ioctl(int fd, unsigned long request, void* argument) {
  const File file(fd);
  if (const auto fid = isOurs(fd) ? file.fid() : std::nullopt) {
    if ((fcntl(fd, F_GETFL) & O_PATH) != 0) return fail(EBADF);
    if (request == kPathToFid) return *static_cast<Fid*>(argument) = *fid, 0;
    if (request == FS_IOC_FSGETXATTR)
      return static_cast<fsxattr*>(argument)->fsx_projid = atoi(file.attribute("trusted.project").c_str()), 0;
    if (request == FS_IOC_GET_ENCRYPTION_POLICY_EX)
      return describePolicy(file, static_cast<fscrypt_get_policy_ex_arg*>(argument));
    if (request == FS_IOC_GET_ENCRYPTION_KEY_STATUS)
      return describeKey(static_cast<fscrypt_get_key_status_arg*>(argument));
    if (request == kFidToPath || (request == kRemoveFids && !hasQuirk("no-rmfid"))) {
      if (hasQuirk("unprivileged")) return fail(EPERM);
      const std::string top = namesOf(*fid).at(0);
      return request == kRemoveFids ? removeFids(top, static_cast<uint32_t*>(argument))
                                    : fidToPath(top, static_cast<PathQuery*>(argument));
    }
  }
  return static_cast<int>(syscall(SYS_ioctl, fd, request, argument));
}

int openat64(int directory, const char* name, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int fd = openAt(directory, name, flags, rest);
  va_end(rest);
  return fd;
}

int open64(const char* name, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int fd = openAt(AT_FDCWD, name, flags, rest);
  va_end(rest);
  return fd;
}

int unlinkat(int directory, const char* name, int flags) {
  isOurs(directory);
  return static_cast<int>(syscall(SYS_unlinkat, directory, name, flags));
}

int fstat64(int fd, struct stat64* status) {
  const int result = static_cast<int>(syscall(SYS_fstat, fd, status));
  if (result != 0 || !isOurs(fd)) return result;
  const File file(fd);
  if (const auto fid = file.fid()) status->st_ino = inodeNumberOf(*fid);
  return file.has("trusted.dead_ost") ? fail(EIO) : 0;
}

// The older name, by which the addon calls it.
int oldFstat(int, int fd, struct stat64* status) asm("__fxstat64");
int oldFstat(int, int fd, struct stat64* status) { return fstat64(fd, status); }

int statx(int directory, const char* name, int flags, unsigned mask, struct statx* status) {
  const int result = static_cast<int>(syscall(SYS_statx, directory, name, flags, mask, status));
  if (result != 0 || !isOurs(directory, name, flags & (AT_EMPTY_PATH | AT_SYMLINK_NOFOLLOW))) return result;
  const std::string start = name[0] == '/' ? "" : "/proc/self/fd/" + std::to_string(directory);
  const File file = name[0] == '\0' ? File(directory) : File(start + "/" + name, false);
  if (const auto fid = file.fid()) status->stx_ino = inodeNumberOf(*fid);
  status->stx_attributes_mask = STATX_ATTR_IMMUTABLE | STATX_ATTR_APPEND | STATX_ATTR_ENCRYPTED;
  status->stx_attributes &= status->stx_attributes_mask;
  if (file.has("trusted.encrypted")) status->stx_attributes |= STATX_ATTR_ENCRYPTED;
  if (!S_ISREG(status->stx_mode)) return 0;
  if ((mask & (STATX_SIZE | STATX_BLOCKS | STATX_MTIME)) != 0)
    return file.has("trusted.dead_ost") ? fail(EIO) : 0;
  // The OSTs have not been asked, so these may be anything.
  status->stx_size = status->stx_blocks = 0;
  status->stx_atime = status->stx_mtime = status->stx_ctime = {};
  return 0;
}

int name_to_handle_at(int fd, const char* name, file_handle* handle, int* mount, int flags) {
  if (hasQuirk("no-handles")) return fail(EOPNOTSUPP);
  const int result = static_cast<int>(syscall(SYS_name_to_handle_at, fd, name, handle, mount, flags));
  if (result != 0 || !isOurs(fd)) return result;
  const Fid fids[2] = {File(fd).fid().value_or(Fid{}), {}};
  handle->handle_type = 0x97;
  handle->handle_bytes = sizeof fids;
  memcpy(handle->f_handle, fids, sizeof fids);
  return 0;
}

ssize_t getxattr(const char* path, const char* name, void* value, size_t room) {
  if (isOurs(path) && isHidden(name)) return fail(EOPNOTSUPP);
  if (strcmp(name, "lustre.lov") == 0) name = "trusted.lov";
  if (strcmp(name, "trusted.projid") == 0) name = "trusted.project";
  return syscall(SYS_getxattr, path, name, value, room);
}

ssize_t listxattr(const char* path, char* list, size_t room) {
  const ssize_t size = syscall(SYS_listxattr, path, list, room);
  if (size <= 0 || room == 0 || !isOurs(path)) return size;
  std::string shown;
  for (const char* name = list; name < list + size; name += strlen(name) + 1) {
    if (!isHidden(name)) shown.append(name).push_back('\0');
  }
  return static_cast<ssize_t>(shown.copy(list, room));
}
}
