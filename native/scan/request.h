// As NativeRequest in runtime/addon-types.ts, which describes each field.
#pragma once

#include <string>
#include <vector>

#include "io/device.h"
#include "plan/settings.h"
#include "record/origin.h"

namespace inoq {

enum class Mode : uint8_t { kScan, kRelay, kReplay, kWanted, kExport };

struct DeviceRequest {
  std::string path;
  bool listed = true;
  Mount mount;
};

struct Request {
  Mode mode = Mode::kScan;
  std::string program;
  std::vector<DeviceRequest> devices;
  std::vector<int> outputs;
  uint32_t threads = 1;
  Settings settings;
  IoOptions io;
  std::string locale;
  bool terminal = false;
  std::vector<std::string> exchange;
};

}  // namespace inoq
