// Takes what another server sends. The first byte chooses the program, and the second the kind of message.
#include <array>

#include "host.h"

using namespace inoq;
using namespace inoq::fuzz;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < 2) return 0;
  const std::string_view message = Bytes(data, size).from(2).text();
  Request request = requestFor(programs()[data[0] % programs().size()], 0);
  constexpr std::array kReceivers{Mode::kReplay,  Mode::kExport, Mode::kScan,
                                  Mode::kObjects, Mode::kRoute,  Mode::kDeliver};
  request.mode = kReceivers[(data[1] & 63) % kReceivers.size()];
  request.devices.push_back({fixture((data[1] & 128) != 0 ? "small/ost0" : "small/mdt0"), true, {}});
  request.peers = {.exist = true, .joins = (data[1] & 64) != 0};
  scan(request, message);
  return 0;
}
