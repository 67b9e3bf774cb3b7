#include "io/paged_array.h"

#include "base/errors.h"

namespace inoq {
namespace {

[[noreturn]] void failForRoom() {
  throw Failure("usage", cat("the scan needs more than --memory allows, and ", ScratchFile::directory(),
                             " has no room for the rest; give it more, or set TMPDIR"));
}

}  // namespace

void PageStore::addPage() {
  if (count_ == kMostPages) throw Failure("internal", "too many directories or objects to remember");
  if (count_ == 0) directory_ = MappedMemory(kMostPages * sizeof(uint8_t*));
  if (count_ == memory_.size() && allowance_.take(pageBytes_)) {
    reinterpret_cast<uint8_t**>(directory_.data())[count_] = memory_.emplace_back(pageBytes_).data();
  } else if (!file_.extend(pageBytes_)) {
    failForRoom();
  }
  ++count_;
}

void PageStore::read(size_t page, size_t offset, void* into, size_t length) const {
  INOQ_ASSERT(inMemory(page) == nullptr && offset + length <= pageBytes_);
  const std::lock_guard lock(fileMutex_);
  file_.read(positionOf(page) + offset, into, length);
}

void PageStore::write(size_t page, size_t offset, const void* data, size_t length) {
  INOQ_ASSERT(inMemory(page) == nullptr && offset + length <= pageBytes_);
  const std::lock_guard lock(fileMutex_);
  if (!file_.write(positionOf(page) + offset, data, length)) failForRoom();
}

uint64_t PagedTexts::add(std::string_view text) {
  INOQ_ASSERT(text.size() + kOverrun <= kPageBytes);
  if (text.empty()) return 0;
  if (end_ % kPageBytes + text.size() + kOverrun > kPageBytes) end_ += kPageBytes - end_ % kPageBytes;
  const size_t page = end_ / kPageBytes;
  pages_.growTo(page + 1);
  if (uint8_t* const memory = pages_.inMemory(page)) {
    std::memcpy(memory + end_ % kPageBytes, text.data(), text.size());
  } else {
    pages_.write(page, end_ % kPageBytes, text.data(), text.size());
  }
  return std::exchange(end_, end_ + text.size());
}

}  // namespace inoq
