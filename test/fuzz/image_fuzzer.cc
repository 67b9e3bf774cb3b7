// Scans or verifies a whole image. Its first bytes, which ext leaves unused, choose the program, the
// settings, the intact targets to join it with, and the mode.
#include <sys/mman.h>

#include <array>
#include <random>

#include "host.h"

using namespace inoq;
using namespace inoq::fuzz;

namespace {

constexpr size_t kChoices = 4;
constexpr size_t kWindow = 16;

Outcome scanWith(const std::string& image, const uint8_t* choices) {
  Request request = requestFor(programs()[choices[0] % programs().size()], choices[1]);
  request.devices.push_back({image, true, {}});
  constexpr std::array kSiblings{"small/mdt0", "small/mdt1", "small/ost0"};
  for (size_t i = 0; i < kSiblings.size(); ++i) {
    if ((choices[2] >> i & 1) != 0)
      request.devices.push_back({fixture(kSiblings[i]), (choices[2] & 8) != 0, {}});
  }
  constexpr std::array kModes{Mode::kScan, Mode::kRelay, Mode::kWanted, Mode::kExport};
  request.mode = kModes[choices[3] % kModes.size()];
  return scan(request);
}

// The image takes the place of the first MDT or the first OST.
Outcome verifyWith(const std::string& image, const uint8_t* choices) {
  const bool isOst = choices[2] % 2 != 0;
  return verifyAll({}, {isOst ? fixture("sound/mdt0") : image, fixture("sound/mdt1")},
                   {isOst ? image : fixture("sound/ost0"), fixture("sound/ost1")});
}

}  // namespace

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

// An image is mostly zeros, and is ruined if its bytes shift. So this changes it in place, where it has
// content.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t, unsigned seed) {
  std::minstd_rand random(seed);
  if (size < 4096) return size;
  if (random() % 256 == 0) return size - random() % (size / 2);
  if (random() % 8 == 0) return data[random() % kChoices] = static_cast<uint8_t>(random()), size;
  const auto pick = [&] {
    constexpr std::array<uint8_t, kWindow> kZeros{};
    uint8_t* window = data;
    for (int attempt = 0; attempt < 200; ++attempt) {
      window = data + random() % (size - kWindow) / 4 * 4;
      if (std::memcmp(window, kZeros.data(), kWindow) != 0) break;
    }
    return window;
  };
  // Copying makes one structure point where another does.
  random() % 8 == 0 ? void(std::memmove(pick(), pick(), size_t{4} << random() % 3))
                    : void(LLVMFuzzerMutate(pick(), kWindow, kWindow));
  return size;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  if (size < kChoices) return 0;
  static const int image = ::memfd_create("image", MFD_CLOEXEC);
  require(::ftruncate(image, static_cast<off_t>(size)) == 0 &&
              ::pwrite(image, data, size, 0) == static_cast<ssize_t>(size),
          "the image can be written");

  const std::string path = cat("/proc/self/fd/", image);
  const Outcome outcome = data[3] >= 128 ? verifyWith(path, data) : scanWith(path, data);
  const bool isRefused = outcome.says(R"("code":"device")") || outcome.says(R"("code":"usage")");
  require(isRefused || !outcome.says(R"("ending":"failed")"), "damage does not end a scan", outcome);
  require(outcome.errors.empty() || !outcome.says(R"("damaged":0,)"), "damage is counted", outcome);
  return 0;
}
