// A few bits for some of the objects on OSTs. Neighbouring objects share a page.
#pragma once

#include <array>
#include <string_view>

#include "base/control.h"
#include "io/hash_index.h"
#include "verify/facts.h"
#include "verify/scope.h"

namespace inoq::verify {

// One thread at a time changes it, and none reads it meanwhile.
class ObjectMarks {
 public:
  explicit ObjectMarks(Allowance& allowance) : pages_(allowance), index_(allowance, 0) {}

  uint32_t of(const ObjectId& object) const;
  // Returns the bits that it had before.
  uint32_t add(const ObjectId& object, uint32_t bits);

  void sendAs(Output output, Control& control) const;
  // Takes what `sendAs` sent, and calls `repeated` for each object that had marks already. Throws Damage.
  void receive(std::string_view chunk, FunctionRef<void(const ObjectId&)> repeated);

 private:
  static constexpr uint32_t kPageObjects = 64;
  static constexpr size_t kBits = 5;

  struct Page {
    ObjectId first;
    std::array<uint64_t, kBits> planes{};
  };

  static ObjectId firstOnPage(ObjectId object);
  static uint32_t marksOn(const Page& page, uint32_t oid);
  uint32_t find(const ObjectId& first) const;
  // Returns the page as it was.
  Page merge(const Page& page);

  PagedArray<Page> pages_;
  uint32_t count_ = 0;
  HashIndex index_;
};

}  // namespace inoq::verify
