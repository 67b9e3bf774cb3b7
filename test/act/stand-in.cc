// Makes an ext4 mount answer as a Lustre client does, when it is preloaded into a process.
//
//   STAND_IN_MOUNT   the directory
//   STAND_IN_NAMES   a file with a line "FID PATH" for each name. Each file has its FID in trusted.fid_text
//   STAND_IN_LOG     gets the size of each RMFID call
//   STAND_IN_QUIRKS  any of: no-rmfid (an old client), no-handles, unprivileged
//
// A file's trusted.rmfid makes RMFID fail for it with that errno; 0 skips it, as for an unknown sequence.
// Its trusted.project is its project ID, since a kernel without quotas cannot mount real ones.
#include <fcntl.h>
#include <linux/fs.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdarg>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace {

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

std::string setting(const char* name) { return getenv(name) != nullptr ? getenv(name) : ""; }
bool hasQuirk(const char* name) { return setting("STAND_IN_QUIRKS").find(name) != std::string::npos; }
std::string inMount(const std::string& path) { return setting("STAND_IN_MOUNT") + "/" + path; }
std::string pathOf(int fd) { return "/proc/self/fd/" + std::to_string(fd); }
int fail(int error) { return errno = error, -1; }

std::optional<Fid> parseFid(const char* text) {
  Fid fid{};
  return sscanf(text, "[%lx:%x:0x0]", &fid.seq, &fid.oid) == 2 ? std::optional(fid) : std::nullopt;
}

std::string attribute(long call, const std::string& path, const char* name) {
  char value[64] = {};
  syscall(call, path.c_str(), name, value, sizeof value - 1);
  return value;
}

std::optional<Fid> fidOf(int fd) {
  return parseFid(attribute(SYS_getxattr, pathOf(fd), "trusted.fid_text").c_str());
}

bool isRoot(int fd) { return fidOf(fd) && fidOf(fd)->seq == 0x200000007; }

// Those that it still has.
std::vector<std::string> namesOf(Fid fid) {
  static const auto table = [] {
    std::multimap<std::pair<uint64_t, uint32_t>, std::string> names;
    std::ifstream file(setting("STAND_IN_NAMES"));
    for (std::string id, path; file >> id >> path;) {
      names.insert({{parseFid(id.c_str())->seq, parseFid(id.c_str())->oid}, path});
    }
    return names;
  }();
  std::vector<std::string> names;
  for (auto [at, end] = table.equal_range({fid.seq, fid.oid}); at != end; ++at) {
    const auto found = parseFid(attribute(SYS_lgetxattr, inMount(at->second), "trusted.fid_text").c_str());
    if (found && found->seq == fid.seq && found->oid == fid.oid) names.push_back(at->second);
  }
  return names;
}

int fidToPath(PathQuery* query) {
  if (query->room > 4096 || query->fid.version != 0 || query->record != UINT64_MAX) return fail(EINVAL);
  const std::vector<std::string> names = namesOf(query->fid);
  if (names.empty()) return fail(ENOENT);
  if (query->link >= names.size()) query->link = 0;
  std::string path = names[query->link] == "." ? "" : names[query->link];
  // As where a stripe of a directory is left out.
  if (const size_t slash = path.find('/'); slash != std::string::npos) path.insert(slash, "/");
  if (path.size() >= query->room) return fail(EOVERFLOW);
  strcpy(reinterpret_cast<char*>(query + 1), path.c_str());
  if (query->link + 1 < names.size()) ++query->link;
  query->fid = {};
  return 0;
}

int removeFid(Fid fid) {
  const std::vector<std::string> names = namesOf(fid);
  if (names.empty()) return ENOENT;
  const std::string forced = attribute(SYS_lgetxattr, inMount(names[0]), "trusted.rmfid");
  if (!forced.empty()) return std::stoi(forced);
  size_t recorded = 24;
  for (const std::string& name : names) {
    recorded += 18 + name.size() - (name.rfind('/') + 1);
    if (recorded > 4096) break;  // The link xattr has overflowed.
    if (remove(inMount(name).c_str()) != 0) return errno;
  }
  return 0;
}

int removeFids(uint32_t* header) {
  const uint32_t count = header[0];
  if (count > 4096) return fail(E2BIG);
  if (count == 0 || (header[1] | header[2] | header[3]) != 0) abort();
  std::ofstream(setting("STAND_IN_LOG"), std::ios::app) << count << "\n";
  Fid* const fids = reinterpret_cast<Fid*>(header + 4);
  std::reverse(fids, fids + count);
  for (uint32_t i = 0; i < count; ++i) fids[i].version = fids[i].version != 0 ? -EINVAL : -removeFid(fids[i]);
  return 0;
}

}  // namespace

extern "C" {

int ioctl(int fd, unsigned long request, void* argument) {
  if (request == 0x800866ad && fidOf(fd)) {
    if ((fcntl(fd, F_GETFL) & O_PATH) != 0) return fail(EBADF);
    return *static_cast<Fid*>(argument) = *fidOf(fd), 0;
  }
  if (request == FS_IOC_FSGETXATTR && fidOf(fd)) {
    const std::string project = attribute(SYS_getxattr, pathOf(fd), "trusted.project");
    return static_cast<fsxattr*>(argument)->fsx_projid = atoi(project.c_str()), 0;
  }
  const bool removes = request == 0x801066f2 && !hasQuirk("no-rmfid");
  if ((removes || request == 0xc0086696) && isRoot(fd)) {
    if (hasQuirk("unprivileged")) return fail(EPERM);
    return removes ? removeFids(static_cast<uint32_t*>(argument))
                   : fidToPath(static_cast<PathQuery*>(argument));
  }
  return static_cast<int>(syscall(SYS_ioctl, fd, request, argument));
}

// For .lustre/fid/[FID].
int openat64(int directory, const char* name, int flags, ...) {
  va_list rest;
  va_start(rest, flags);
  const int mode = va_arg(rest, int);
  va_end(rest);
  const auto fid = parseFid(name);
  if (!fid) return static_cast<int>(syscall(SYS_openat, directory, name, flags, mode));
  const std::vector<std::string> names = namesOf(*fid);
  return names.empty() ? fail(ENOENT) : open(inMount(names[0]).c_str(), flags);
}

int fstat64(int fd, struct stat64* status) {
  const int result = fstatat64(fd, "", status, AT_EMPTY_PATH);
  if (const auto fid = result == 0 ? fidOf(fd) : std::nullopt) {
    status->st_ino = (fid->seq << 24) + ((fid->seq >> 24) & 0xffffff0000) + fid->oid;
  }
  return result;
}

// The older name, by which the addon calls it.
int oldFstat(int, int fd, struct stat64* status) asm("__fxstat64");
int oldFstat(int, int fd, struct stat64* status) { return fstat64(fd, status); }

int name_to_handle_at(int fd, const char*, file_handle* handle, int* mount, int) {
  if (hasQuirk("no-handles")) return fail(EOPNOTSUPP);
  const Fid fids[2] = {fidOf(fd).value_or(Fid{}), {}};
  handle->handle_type = 0x97;
  handle->handle_bytes = sizeof fids;
  memcpy(handle->f_handle, fids, sizeof fids);
  return *mount = 1, 0;
}

ssize_t getxattr(const char* path, const char* name, void* value, size_t room) {
  return syscall(SYS_getxattr, path, strcmp(name, "lustre.lov") == 0 ? "trusted.lov" : name, value, room);
}
}
