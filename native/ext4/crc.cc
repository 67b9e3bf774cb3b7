#include "ext4/crc.h"

#include <algorithm>
#include <array>
#include <cstdlib>

#if defined(__x86_64__)
#include <nmmintrin.h>
#define INOQ_CRC_TARGET gnu::target("sse4.2")
#elif defined(__aarch64__)
#include <arm_acle.h>
#include <sys/auxv.h>
#define INOQ_CRC_TARGET gnu::target("+crc")
#endif

namespace inoq::ext4 {
namespace {

uint64_t loadWord(const uint8_t* data) {
  uint64_t word = 0;
  std::memcpy(&word, data, sizeof word);
  return word;
}

constexpr auto kSlices = [] {
  std::array<std::array<uint32_t, 256>, 8> slices{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t crc = byte;
    for (auto& slice : slices) {
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) != 0 ? 0x82f63b78 : 0);
      slice[byte] = crc;
    }
  }
  return slices;
}();

uint32_t portableCrc(uint32_t crc, const uint8_t* data, size_t length) {
  for (; length >= 8; data += 8, length -= 8) {
    const uint64_t word = loadWord(data) ^ crc;
    crc = 0;
    for (size_t i = 0; i < 8; ++i) crc ^= kSlices[7 - i][(word >> (8 * i)) & 0xff];
  }
  for (; length > 0; ++data, --length) crc = (crc >> 8) ^ kSlices[0][(crc ^ *data) & 0xff];
  return crc;
}

#ifdef INOQ_CRC_TARGET

#if defined(__x86_64__)
bool cpuHasCrc() { return __builtin_cpu_supports("sse4.2"); }
[[INOQ_CRC_TARGET]] inline uint64_t step64(uint64_t crc, uint64_t word) { return _mm_crc32_u64(crc, word); }
[[INOQ_CRC_TARGET]] inline uint32_t step32(uint32_t crc, uint32_t word) { return _mm_crc32_u32(crc, word); }
[[INOQ_CRC_TARGET]] inline uint32_t step8(uint32_t crc, uint8_t byte) { return _mm_crc32_u8(crc, byte); }
#else
bool cpuHasCrc() { return (getauxval(AT_HWCAP) & HWCAP_CRC32) != 0; }
[[INOQ_CRC_TARGET]] inline uint64_t step64(uint64_t crc, uint64_t word) { return __crc32cd(crc, word); }
[[INOQ_CRC_TARGET]] inline uint32_t step32(uint32_t crc, uint32_t word) { return __crc32cw(crc, word); }
[[INOQ_CRC_TARGET]] inline uint32_t step8(uint32_t crc, uint8_t byte) { return __crc32cb(crc, byte); }
#endif

template <size_t Streams>
[[INOQ_CRC_TARGET]] void hardwareCrc(uint32_t* crcs, const uint8_t* const* data, size_t length) {
  std::array<uint64_t, Streams> state{};
  std::copy_n(crcs, Streams, state.begin());
  size_t at = 0;
  for (; at + 8 <= length; at += 8) {
#pragma GCC unroll 8
    for (size_t i = 0; i < Streams; ++i) state[i] = step64(state[i], loadWord(data[i] + at));
  }
#pragma GCC unroll 8
  for (size_t i = 0; i < Streams; ++i) crcs[i] = static_cast<uint32_t>(state[i]);
  if (at + 4 <= length) {
    for (size_t i = 0; i < Streams; ++i) crcs[i] = step32(crcs[i], Bytes(data[i], length).u32(at));
    at += 4;
  }
  for (; at < length; ++at) {
    for (size_t i = 0; i < Streams; ++i) crcs[i] = step8(crcs[i], data[i][at]);
  }
}

bool usesHardware() {
  // The variable lets the tests run the portable code on any machine.
  static const bool uses = cpuHasCrc() && std::getenv("INOQ_PORTABLE_CRC") == nullptr;
  return uses;
}

#endif

}  // namespace

void crc32cEach(std::span<uint32_t> crcs, const uint8_t* const* data, size_t length) {
  size_t done = 0;
#ifdef INOQ_CRC_TARGET
  if (usesHardware()) {
    for (; done + 8 <= crcs.size(); done += 8) hardwareCrc<8>(&crcs[done], data + done, length);
    for (; done + 3 <= crcs.size(); done += 3) hardwareCrc<3>(&crcs[done], data + done, length);
    for (; done < crcs.size(); ++done) hardwareCrc<1>(&crcs[done], data + done, length);
  }
#endif
  for (; done < crcs.size(); ++done) crcs[done] = portableCrc(crcs[done], data[done], length);
}

uint32_t crc32c(uint32_t seed, Bytes bytes) {
  const uint8_t* const data = bytes.data();
  crc32cEach({&seed, 1}, &data, bytes.size());
  return seed;
}

uint16_t crc16(uint16_t seed, Bytes bytes) {
  uint32_t crc = seed;
  for (size_t at = 0; at < bytes.size(); ++at) {
    crc ^= bytes.u8(at);
    for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1) ^ ((crc & 1) != 0 ? 0xa001 : 0);
  }
  return static_cast<uint16_t>(crc);
}

uint32_t crc32BigEndian(uint32_t seed, Bytes bytes) {
  static constexpr auto kSteps = [] {
    std::array<uint32_t, 256> steps{};
    for (uint32_t byte = 0; byte < 256; ++byte) {
      uint32_t crc = byte << 24;
      for (int bit = 0; bit < 8; ++bit) crc = (crc << 1) ^ ((crc >> 31) != 0 ? 0x04c11db7 : 0);
      steps[byte] = crc;
    }
    return steps;
  }();
  for (const char byte : bytes.text()) seed = (seed << 8) ^ kSteps[(seed >> 24) ^ static_cast<uint8_t>(byte)];
  return seed;
}

}  // namespace inoq::ext4
