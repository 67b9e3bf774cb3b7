#include "base/accounts.h"

#include <grp.h>
#include <pwd.h>

#include <cerrno>
#include <vector>

namespace inoq {
namespace {

// glibc says "no such entry" with 0. ENOENT is what it passes on from a service that is down, such as nslcd,
// and taking that for an answer would let `-nouser -delete` remove everybody's files.
bool meansNoEntry(int error) { return error == 0 || error == ESRCH; }

template <class Result, class Entry, class Key, class Member>
std::optional<Result> lookUp(int (*get)(Key, Entry*, char*, size_t, Entry**), std::type_identity_t<Key> key,
                             Member Entry::*member) {
  constexpr size_t kLargestEntry = size_t{256} << 20;
  for (std::vector<char> storage(4096);; storage.resize(storage.size() * 2)) {
    Entry entry{};
    Entry* found = nullptr;
    const int error = get(key, &entry, storage.data(), storage.size(), &found);
    if (found != nullptr) return Result(entry.*member);
    if (meansNoEntry(error)) return std::nullopt;
    if (error != ERANGE || storage.size() >= kLargestEntry) throw NameServiceFailure(error);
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

const Account& AccountCache::lookUp(Accounts& accounts, uint32_t id, char kind) {
  const auto [entry, isNew] = accounts.try_emplace(id);
  Account& account = entry->second;
  if (!isNew) return account;
  if (host_ != nullptr) {
    const std::string answer = host_->ask(kind + std::to_string(id)).value_or("?");
    if (answer.starts_with('=')) account.name = answer.substr(1);
    account.isUnknown = answer == "?";
    return account;
  }
  try {
    account.name = kind == 'u' ? findUserName(id) : findGroupName(id);
  } catch (const NameServiceFailure&) {
    account.isUnknown = true;
  }
  return account;
}

}  // namespace inoq
