// The facts of one host go to the judge through a temporary file, since they would be garbage in Node's heap.
// It is a row of chunks, each after its length in 32 bits.
#pragma once

#include <string_view>

#include "base/function_ref.h"

namespace inoq::verify {

// Threads may call it at once. Both throw Failure.
void appendFacts(int file, std::string_view chunk);
void forEachChunkOfFacts(int file, FunctionRef<void(std::string_view)> visit);

}  // namespace inoq::verify
