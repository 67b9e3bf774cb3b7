// Chunks of bytes that are written once and read back later, in any order.
#pragma once

#include <mutex>
#include <string_view>
#include <vector>

#include "base/mapped_memory.h"
#include "base/memory_budget.h"
#include "io/read_buffer.h"
#include "io/scratch_file.h"

namespace inoq {

// They stay in memory while the allowance lasts, and then go to a temporary file.
class Spool {
 public:
  static constexpr size_t kLargestChunk = size_t{256} * 1024;

  explicit Spool(Allowance& allowance) : allowance_(allowance) {}
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;
  ~Spool() { allowance_.giveBack(taken_); }

  // Threads may add at once. False if there is no room for it.
  [[nodiscard]] bool add(std::string_view chunk);

  // These are for afterwards.
  size_t size() const { return chunks_.size(); }
  size_t lengthOf(size_t chunk) const { return chunks_[chunk].length; }
  // The result may live in `buffer`. Throws Failure.
  std::string_view read(size_t chunk, ReadBuffer& buffer) const;

 private:
  struct Chunk {
    const uint8_t* memory;  // null if it is in the file
    uint64_t position;
    size_t length;
  };

  uint8_t* allocate(size_t length);

  Allowance& allowance_;
  std::mutex mutex_;
  std::vector<Chunk> chunks_;
  std::vector<MappedMemory> slabs_;
  size_t leftInSlab_ = 0;
  uint64_t taken_ = 0;
  ScratchFile file_;
};

}  // namespace inoq
