// Preloaded: the name service fails with the errno in OUTAGE_ERRNO, for every user and group but root.
#include <dlfcn.h>
#include <grp.h>
#include <pwd.h>

#include <cstdlib>
#include <cstring>

namespace {

bool isRoot(unsigned id) { return id == 0; }
bool isRoot(const char* name) { return std::strcmp(name, "root") == 0; }

template <class Key, class Entry>
int answer(const char* function, Key key, Entry* entry, char* storage, size_t size, Entry** found) {
  using Real = int (*)(Key, Entry*, char*, size_t, Entry**);
  if (isRoot(key))
    return reinterpret_cast<Real>(dlsym(RTLD_NEXT, function))(key, entry, storage, size, found);
  *found = nullptr;
  return std::atoi(std::getenv("OUTAGE_ERRNO"));
}

}  // namespace

int getpwuid_r(uid_t id, passwd* entry, char* storage, size_t size, passwd** found) {
  return answer(__func__, id, entry, storage, size, found);
}

int getpwnam_r(const char* name, passwd* entry, char* storage, size_t size, passwd** found) {
  return answer(__func__, name, entry, storage, size, found);
}

int getgrgid_r(gid_t id, group* entry, char* storage, size_t size, group** found) {
  return answer(__func__, id, entry, storage, size, found);
}

int getgrnam_r(const char* name, group* entry, char* storage, size_t size, group** found) {
  return answer(__func__, name, entry, storage, size, found);
}
