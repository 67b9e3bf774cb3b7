// Reads inodes in bulk, through a buffer small enough to stay in the CPU's cache, and verifies them.
#pragma once

#include <span>
#include <vector>

#include "base/function_ref.h"
#include "scan/target.h"

namespace inoq {

using InodeVisitor = FunctionRef<void(std::span<const ext4::Inode>)>;

class InodeReader {
 public:
  // Has the device fetch them in the background. `numbers` is sorted.
  static ReadAhead announce(const Target& target, std::span<const uint32_t> numbers);

  // Visits, in order, those that are in use. Damaged ones are reported and left out.
  void read(const Target& target, std::span<const uint32_t> numbers, InodeVisitor visit);

 private:
  void readRun(const Target& target, std::span<const uint32_t> numbers, InodeVisitor visit);
  void verify(const Target& target, std::span<ext4::Inode> inodes, InodeVisitor visit);
  void readAgain(const Target& target, uint32_t number, InodeVisitor visit);

  ReadBuffer table_;
  ReadBuffer single_;
};

}  // namespace inoq
