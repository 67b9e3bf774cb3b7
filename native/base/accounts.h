// Users and groups, through the name service.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>

namespace inoq {

std::optional<uint32_t> findUserId(const std::string& name);
std::optional<uint32_t> findGroupId(const std::string& name);
std::optional<std::string> findUserName(uint32_t uid);
std::optional<std::string> findGroupName(uint32_t gid);

// Remembers answers, since one may cost a trip to an LDAP server. Each thread has its own.
class AccountCache {
 public:
  const std::optional<std::string>& user(uint32_t uid) { return lookUp(users_, uid, findUserName); }
  const std::optional<std::string>& group(uint32_t gid) { return lookUp(groups_, gid, findGroupName); }

 private:
  using Names = std::unordered_map<uint32_t, std::optional<std::string>>;

  static const std::optional<std::string>& lookUp(Names& names, uint32_t id,
                                                  std::optional<std::string> (*find)(uint32_t)) {
    const auto known = names.find(id);
    return known != names.end() ? known->second : names.emplace(id, find(id)).first->second;
  }

  Names users_;
  Names groups_;
};

}  // namespace inoq
