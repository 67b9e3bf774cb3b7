// As NativeRequest in runtime/addon-types.ts, which describes each field.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "io/device.h"
#include "join/mail.h"
#include "plan/settings.h"
#include "query/mode.h"
#include "target/file_system.h"
#include "verify/scope.h"

namespace inoq {

struct Request {
  Mode mode = Mode::kScan;
  std::string program;
  std::vector<DeviceRequest> devices;
  std::vector<int> outputs;
  uint32_t threads = 1;
  uint64_t memory = 0;  // 0: no limit
  Settings settings;
  IoOptions io;
  std::string locale;
  bool terminal = false;
  Peers peers;
  std::optional<verify::Scope> verify;
};

}  // namespace inoq
