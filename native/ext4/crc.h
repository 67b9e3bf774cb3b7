// The checksums of ext4. As there, neither the seed nor the result is inverted.
#pragma once

#include <cstdint>
#include <span>

#include "base/bytes.h"

namespace inoq::ext4 {

uint32_t crc32c(uint32_t seed, Bytes bytes);
inline uint32_t crc32c(uint32_t seed, uint32_t word) { return crc32c(seed, Bytes(&word, sizeof word)); }
// The four bytes at `field`, where the checksum is kept, count as zeros.
inline uint32_t crc32cWithout(uint32_t seed, Bytes bytes, size_t field) {
  return crc32c(crc32c(crc32c(seed, bytes.slice(0, field)), 0U), bytes.from(field + 4));
}

// Continues each of `crcs` over the `length` bytes at the matching pointer. Independent streams keep the
// CPU's checksum unit busy, where a single one waits for each step.
void crc32cEach(std::span<uint32_t> crcs, const uint8_t* const* data, size_t length);

uint16_t crc16(uint16_t seed, Bytes bytes);
// That of a journal with the first kind of checksums.
uint32_t crc32BigEndian(uint32_t seed, Bytes bytes);

}  // namespace inoq::ext4
