// Users and groups, through the name service.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>

#include "base/channel.h"
#include "base/errors.h"

namespace inoq {

// The name service did not say whether the user or group exists.
class NameServiceFailure : public Failure {
 public:
  explicit NameServiceFailure(int error)
      : Failure("account", cat("the name service did not answer (", errorText(error), ")")) {}
};

// These are empty if there is no such user or group. They throw NameServiceFailure.
std::optional<uint32_t> findUserId(const std::string& name);
std::optional<uint32_t> findGroupId(const std::string& name);
std::optional<std::string> findUserName(uint32_t uid);
std::optional<std::string> findGroupName(uint32_t gid);

struct Account {
  std::optional<std::string> name;
  bool isUnknown = false;  // The look-up failed.
};

// Remembers answers and failures, since one may cost a trip to an LDAP server, or its time-out. Each thread
// has its own.
class AccountCache {
 public:
  const Account& user(uint32_t uid) { return lookUp(users_, uid, 'u'); }
  const Account& group(uint32_t gid) { return lookUp(groups_, gid, 'g'); }

  // Another machine's accounts are meant. The question is `u` or `g` and the ID; the answer is `=` and the
  // name, `-` if there is none, or `?`.
  void askHost(Channel& host) { host_ = &host; }

 private:
  using Accounts = std::unordered_map<uint32_t, Account>;

  const Account& lookUp(Accounts& accounts, uint32_t id, char kind);

  Channel* host_ = nullptr;
  Accounts users_;
  Accounts groups_;
};

}  // namespace inoq
