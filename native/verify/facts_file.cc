#include "verify/facts_file.h"

#include <unistd.h>

#include <cerrno>
#include <mutex>
#include <string>

#include "base/wire.h"
#include "io/device.h"
#include "io/scratch_file.h"

namespace inoq::verify {
namespace {

[[noreturn]] void failFor(int error) {
  throw Failure("internal", cat("cannot keep the suspects in ", ScratchFile::directory(), ": ",
                                errorText(error), "; set TMPDIR to a directory with more room"));
}

}  // namespace

void appendFacts(int file, std::string_view chunk) {
  static std::mutex mutex;
  std::string framed;
  WireWriter(framed).putText(chunk);
  const std::lock_guard lock(mutex);
  for (std::string_view rest = framed; !rest.empty();) {
    const ssize_t written = ::write(file, rest.data(), rest.size());
    if (written < 0 && errno != EINTR) failFor(errno);
    rest.remove_prefix(static_cast<size_t>(std::max<ssize_t>(written, 0)));
  }
}

void forEachChunkOfFacts(int file, FunctionRef<void(std::string_view)> visit) {
  const off_t size = ::lseek(file, 0, SEEK_END);
  if (size < 0) failFor(errno);
  ReadBuffer buffer;
  uint64_t at = 0;
  const auto next = [&](size_t length) {
    uint8_t* const bytes = buffer.reserve(length);
    if (const int error = readFully(file, {at, length}, at + length, bytes)) failFor(error);
    at += length;
    return Bytes(bytes, length);
  };
  while (at < static_cast<uint64_t>(size)) visit(next(next(sizeof(uint32_t)).u32(0)).text());
}

}  // namespace inoq::verify
