// Replays a journal. The input is the start of the journal of an image that is otherwise intact.
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <random>

#include "base/assert.h"
#include "ext4/volume.h"
#include "io/bulk_read.h"

using namespace inoq;

namespace {

// As in journal-samples.ts.
constexpr size_t kBlockSize = 1024;
constexpr size_t kLogBlocks = 64;

class CrashedImage {
 public:
  CrashedImage() {
    const char* const fixtures = std::getenv("INOQ_FUZZ_FIXTURES");
    INOQ_ASSERT(fixtures != nullptr);
    std::ifstream file(cat(fixtures, "/crashed"));
    store(Bytes(std::string(std::istreambuf_iterator<char>(file), {})), 0);
    Control control;
    IoGate gate({}, control);
    const ext4::Journal journal(ext4::Volume(path(), gate), {});
    for (uint32_t place = 0; place < kLogBlocks; ++place)
      offsets_[place] = journal.runAt(place).block * kBlockSize;
  }

  std::string path() const { return cat("/proc/self/fd/", fd_); }

  void setLog(const uint8_t* data, size_t size) {
    std::string log(Bytes(data, size).text());
    log.resize(kLogBlocks * kBlockSize);
    for (size_t place = 0; place < kLogBlocks; ++place)
      store(Bytes(log).slice(place * kBlockSize, kBlockSize), offsets_[place]);
  }

 private:
  void store(Bytes bytes, size_t offset) const {
    const ssize_t written = ::pwrite(fd_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
    INOQ_ASSERT(written == static_cast<ssize_t>(bytes.size()));
  }

  int fd_ = ::memfd_create("image", MFD_CLOEXEC);
  std::array<size_t, kLogBlocks> offsets_{};
};

// However the start of the device is read, and in whatever pieces, it is the same.
void compareReads(const Device& device) {
  ReadBuffer buffer;
  ReadBuffer pieceBuffer;
  const Bytes whole = device.read(0, BulkRead::kLongestRange, buffer);
  constexpr size_t kPiece = 5 * kBlockSize + 2;
  for (size_t at = 0; at + kPiece <= whole.size(); at += kPiece)
    INOQ_ASSERT(device.read(at, kPiece, pieceBuffer).text() == whole.slice(at, kPiece).text());

  BulkRead bulk(device);
  ReadBuffer bulkBuffer;
  const bool isAdded = bulk.add({0, whole.size()});
  INOQ_ASSERT(isAdded);
  for (ReadRequest& request : bulk.prepare([&] { return bulkBuffer.reserve(BulkRead::kBufferSize); }))
    request.error = readFully(request.fd, request.range, request.end, request.into);
  INOQ_ASSERT(bulk.get(0, pieceBuffer).text() == whole.text());
}

}  // namespace

extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t most);

// Nothing may shift. Most changes go to the head of a block, where the log has its structure.
extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t, unsigned seed) {
  constexpr size_t kWindow = 8;
  std::minstd_rand random(seed);
  if (size < kBlockSize) return size;
  const auto anyBlock = [&] { return data + random() % (size / kBlockSize) * kBlockSize; };
  if (random() % 8 == 0) return std::memmove(anyBlock(), anyBlock(), kBlockSize), size;
  const size_t reach = random() % 3 == 0 ? kBlockSize - kWindow : 96;
  LLVMFuzzerMutate((random() % 8 == 0 ? data : anyBlock()) + random() % reach / 4 * 4, kWindow, kWindow);
  return size;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static CrashedImage image;
  image.setLog(data, size);
  Control control;
  IoGate gate({}, control);
  try {
    ext4::Volume volume(image.path(), gate);
    volume.useCache(CacheUse::kFill);
    using State = ext4::Recovery::State;
    const State state = volume.recovery().state;
    INOQ_ASSERT(state == State::kReplayed || (state == State::kIncomplete && control.damaged > 0));
    INOQ_ASSERT(volume.recovery().blocks <= volume.device().size() / kBlockSize);
    compareReads(volume.device());
    const uint64_t damaged = control.damaged;
    volume.confirmRecovery();
    INOQ_ASSERT(control.damaged == damaged);
  } catch (const Failure& failure) {
    // The replayed superblock or descriptors can be beyond use.
    INOQ_ASSERT(std::string_view(failure.code()) == "device");
  }
  return 0;
}
