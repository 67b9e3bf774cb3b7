// The text of each field, as -printf prints it.
#pragma once

#include "base/accounts.h"
#include "plan/program.h"
#include "plan/settings.h"
#include "record/record.h"

namespace inoq {

enum class Presence : uint8_t { kKnown, kAbsent, kUnknown };

template <class T>
Presence presenceOf(const Fact<T>& fact) {
  return fact.known ? Presence::kKnown : fact.unknown != 0 ? Presence::kUnknown : Presence::kAbsent;
}

struct ShowContext {
  AccountCache& accounts;
  const Settings& settings;
};

// Appends the text of `part.field`; nothing unless it is known. A time takes its form from the part.
Presence show(const Operation& part, Record& record, ShowContext& context, Buffer& out);

// The user's or group's name, or its number if it has none.
Presence showAccount(const Account& account, uint32_t id, Record& record, Buffer& out);
// As in "drwxr-xr-x".
void appendModeText(Buffer& out, uint32_t mode);

}  // namespace inoq
