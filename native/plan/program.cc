#include "plan/program.h"

#include "base/wire.h"
#include "plan/validate.h"

namespace inoq {
namespace {

constexpr uint32_t kMagic = 0x50514e49;  // "INQP"
constexpr size_t kOperationHeaderSize = 16;

Operation readOperation(WireReader& in, bool isPart) {
  const auto op = in.get<uint8_t>();
  const auto field = in.get<uint8_t>();
  if (op >= kOpSpecs.size() || field >= kFieldSpecs.size()) throw Damage("an unknown operation or field");
  Operation operation{static_cast<Op>(op), static_cast<Field>(field), in.get<uint16_t>(), {}, {}, {}};
  operation.numbers.resize(in.getCount(sizeof(Int128)));
  operation.strings.resize(in.getCount(sizeof(uint32_t)));
  const uint32_t parts = in.getCount(kOperationHeaderSize);
  if (isPart && parts != 0) throw Damage("a part has parts");
  for (Int128& number : operation.numbers) number = in.get<Int128>();
  for (std::string& text : operation.strings) text = in.getText();
  for (uint32_t i = 0; i < parts; ++i) operation.parts.push_back(readOperation(in, true));
  return operation;
}

uint32_t readsOf(const Operation& operation) {
  uint32_t reads = specOf(operation.op).reads | specOf(operation.field).reads;
  for (const Operation& part : operation.parts) reads |= readsOf(part);
  return reads;
}

}  // namespace

Program::Program(std::string_view bytes, size_t outputCount, uint32_t alsoReads) {
  try {
    WireReader in(bytes);
    if (in.get<uint32_t>() != kMagic) throw Damage("it has no magic number");
    if (in.get<uint32_t>() != kVocabularyFingerprint) throw Damage("it was compiled for another executor");
    mask_ = in.get<uint32_t>() | alsoReads;
    const uint32_t count = in.getCount(kOperationHeaderSize);
    for (uint32_t index = 0; index < count; ++index) {
      Instruction& instruction = instructions_.emplace_back();
      instruction.yes = in.get<uint32_t>();
      instruction.no = in.get<uint32_t>();
      const Operation& operation = instruction.operation = readOperation(in, false);
      instruction.reads = readsOf(operation);
      instruction.isAction = specOf(operation.op).role == OpRole::kAction;
      for (const uint32_t target : {instruction.yes, instruction.no}) {
        if (target <= index || target > count) throw Damage(cat("instruction ", index, " jumps astray"));
      }
      if ((instruction.reads & ~mask_) != 0)
        throw Damage(cat("instruction ", index, " reads outside the mask"));
      if (!isValid(operation, outputCount)) throw Damage(cat("instruction ", index, " has wrong operands"));
      canEndScan_ |= operation.op == Op::kQuit || operation.op == Op::kLimit;
      prunes_ |= operation.op == Op::kPruned || operation.op == Op::kPrune;
      if (operation.op == Op::kDelete && !emptier_ && reads(attr::kEntries)) emptier_ = index;
      if (operation.op == Op::kOwnsBlock) testedBlocks_.push_back(operation.count(0));
    }
    if (prunes_ && !isValidPruning(instructions_)) throw Damage("its -prune is out of place");
    if (!in.atEnd()) throw Damage("bytes follow its last instruction");
  } catch (const Damage& damage) {
    throw Failure("plan", cat("invalid plan: ", damage.what()));
  }
}

}  // namespace inoq
