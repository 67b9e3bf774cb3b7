// The compiled expression. Jumps only go forward, so every program that is accepted ends.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/vocabulary.h"

namespace inoq {

// As Operation in grammar/vocabulary.ts.
struct Operation {
  Op op = Op::kRange;
  Field field = Field::kNone;
  uint16_t flags = 0;
  std::vector<Int128> numbers;
  std::vector<std::string> strings;
  std::vector<Operation> parts;

  bool operator==(const Operation&) const = default;
  bool has(uint32_t flag) const { return (flags & flag) != 0; }
  // For operands that validation has shown to be small.
  uint64_t count(size_t index) const { return static_cast<uint64_t>(numbers[index]); }
};

struct Instruction {
  uint32_t yes = 0;
  uint32_t no = 0;
  uint32_t reads = 0;
  bool isAction = false;
  Operation operation;
};

class Program {
 public:
  // Decodes and validates. Throws Failure. `alsoReads` joins the mask, for what an option needs.
  Program(std::string_view bytes, size_t outputCount, uint32_t alsoReads = 0);

  uint32_t mask() const { return mask_; }
  bool reads(uint32_t attrs) const { return (mask_ & attrs) != 0; }
  // Also the jump target that means "done".
  uint32_t size() const { return static_cast<uint32_t>(instructions_.size()); }
  const Instruction& operator[](uint32_t index) const { return instructions_[index]; }

  // It has -quit or -limit.
  bool canEndScan() const { return canEndScan_; }
  bool prunes() const { return prunes_; }
  // The first -delete, if the program also has an -empty whose result that may change.
  std::optional<uint32_t> emptier() const { return emptier_; }
  const std::vector<uint64_t>& testedBlocks() const { return testedBlocks_; }

 private:
  uint32_t mask_ = 0;
  std::vector<Instruction> instructions_;
  bool canEndScan_ = false;
  bool prunes_ = false;
  std::optional<uint32_t> emptier_;
  std::vector<uint64_t> testedBlocks_;
};

inline const FieldSpec& specOf(Field field) { return kFieldSpecs[static_cast<size_t>(field)]; }
inline const OpSpec& specOf(Op op) { return kOpSpecs[static_cast<size_t>(op)]; }

}  // namespace inoq
