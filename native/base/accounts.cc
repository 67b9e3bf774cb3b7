#include "base/accounts.h"

#include <grp.h>
#include <pwd.h>

#include <cerrno>
#include <vector>

#include "base/errors.h"

namespace inoq {
namespace {

template <class Result, class Entry, class Key, class Member>
std::optional<Result> lookUp(int (*get)(Key, Entry*, char*, size_t, Entry**), std::type_identity_t<Key> key,
                             Member Entry::*member) {
  for (std::vector<char> storage(4096);; storage.resize(storage.size() * 2)) {
    Entry entry{};
    Entry* found = nullptr;
    const int error = get(key, &entry, storage.data(), storage.size(), &found);
    if (found != nullptr) return Result(entry.*member);
    if (error == ERANGE) continue;
    // Taking an outage for "no such user" would let `-nouser -delete` remove everybody's files.
    if (error == EIO || error == EAGAIN || error == EMFILE || error == ENFILE || error == ENOMEM) {
      throw Failure("internal", cat("cannot look up a user or group: ", errorText(error)));
    }
    return std::nullopt;
  }
}

}  // namespace

std::optional<uint32_t> findUserId(const std::string& name) {
  return lookUp<uint32_t>(getpwnam_r, name.c_str(), &passwd::pw_uid);
}

std::optional<uint32_t> findGroupId(const std::string& name) {
  return lookUp<uint32_t>(getgrnam_r, name.c_str(), &group::gr_gid);
}

std::optional<std::string> findUserName(uint32_t uid) {
  return lookUp<std::string>(getpwuid_r, uid, &passwd::pw_name);
}

std::optional<std::string> findGroupName(uint32_t gid) {
  return lookUp<std::string>(getgrgid_r, gid, &group::gr_name);
}

}  // namespace inoq
