#include "verify/object_marks.h"

#include <utility>

#include "verify/ledger.h"

namespace inoq::verify {
namespace {

uint64_t placeFor(const ObjectId& object) {
  return hashOf(object.fid.seq, pairOf(object.ost, object.fid.oid));
}

}  // namespace

ObjectId ObjectMarks::firstOnPage(ObjectId object) {
  object.fid.oid -= object.fid.oid % kPageObjects;
  return object;
}

uint32_t ObjectMarks::marksOn(const Page& page, uint32_t oid) {
  uint32_t bits = 0;
  for (size_t bit = 0; bit < kBits; ++bit)
    bits |= static_cast<uint32_t>(page.planes[bit] >> oid % kPageObjects & 1) << bit;
  return bits;
}

uint32_t ObjectMarks::find(const ObjectId& first) const {
  return index_.find(placeFor(first),
                     [&](uint32_t entry) { return Subject(pages_[entry].first) == Subject(first); });
}

uint32_t ObjectMarks::of(const ObjectId& object) const {
  const uint32_t entry = find(firstOnPage(object));
  return entry == HashIndex::kNone ? 0 : marksOn(pages_[entry], object.fid.oid);
}

ObjectMarks::Page ObjectMarks::merge(const Page& page) {
  const uint32_t entry = find(page.first);
  if (entry == HashIndex::kNone) {
    pages_.growTo(uint64_t{count_} + 1);
    pages_.set(count_, page);
    index_.add(count_++, [this](uint32_t each) { return placeFor(pages_[each].first); });
    index_.tidy();
    return {};
  }
  const Page before = pages_[entry];
  Page after = before;
  for (size_t bit = 0; bit < kBits; ++bit) after.planes[bit] |= page.planes[bit];
  pages_.set(entry, after);
  return before;
}

uint32_t ObjectMarks::add(const ObjectId& object, uint32_t bits) {
  Page page{firstOnPage(object)};
  for (size_t bit = 0; bit < kBits; ++bit)
    page.planes[bit] = uint64_t{bits >> bit & 1} << object.fid.oid % kPageObjects;
  return marksOn(merge(page), object.fid.oid);
}

void ObjectMarks::sendAs(Output output, Control& control) const {
  constexpr uint32_t kPagesInChunk = 4096;
  std::string chunk;
  for (uint32_t entry = 0; entry < count_; ++entry) {
    WireWriter(chunk).put(pages_[entry]);
    if ((entry + 1) % kPagesInChunk == 0) sendAndClear(control, output, chunk);
  }
  send(control, output, std::move(chunk));
}

void ObjectMarks::receive(std::string_view chunk, FunctionRef<void(const ObjectId&)> repeated) {
  for (WireReader wire(chunk); !wire.atEnd();) {
    const auto page = wire.get<Page>();
    const Page before = merge(page);
    for (uint32_t oid = 0; before.first.fid.isSet() && oid < kPageObjects; ++oid) {
      if (marksOn(before, oid) != 0 && marksOn(page, oid) != 0)
        repeated({{page.first.fid.seq, page.first.fid.oid + oid}, page.first.ost});
    }
  }
}

}  // namespace inoq::verify
