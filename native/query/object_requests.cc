#include "query/object_requests.h"

#include <mutex>
#include <optional>

#include "join/client_stat.h"
#include "plan/cursor.h"
#include "plan/fields.h"

namespace inoq {
namespace {

constexpr size_t kRequestsAtOnce = 1024;

// Seven bits to a byte. The answers are most of what a join sends.
void putShort(WireWriter& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) out.put(static_cast<uint8_t>(value | 0x80));
  out.put(static_cast<uint8_t>(value));
}

uint64_t getShort(WireReader& in) {
  uint64_t value = 0;
  for (unsigned shift = 0; shift < 64; shift += 7) {
    const auto byte = in.get<uint8_t>();
    value |= uint64_t{byte & 0x7fU} << shift;
    if (byte < 0x80) return value;
  }
  throw Damage("a number has no end");
}

}  // namespace

Truth ObjectRequests::judge(uint32_t index, Record& record) {
  const Truth truth = session_.tests.evaluate(index, record, scratch_);
  const NumberTest* const test = session_.tests.numberTest(index);
  if (truth != Truth::kUnknown || test == nullptr) return truth;
  const Field field = test->field();
  if (field != Field::kAtime && field != Field::kMtime && field != Field::kCtime) return truth;
  const Fact<Time> time = timeOf(field, record);
  const Int128 least = time->totalNanos();
  const bool isLowerBound = (time.unknown & ~cause::kFromObjects) == 0 && least >= 0 && least <= UINT64_MAX;
  return isLowerBound ? test->judgeAtLeast(static_cast<uint64_t>(least)) : truth;
}

bool ObjectRequests::mayMatch(Record& record) {
  const Program& program = session_.program;
  const Cause before = record.causes;
  Cursor cursor(0);
  while (cursor.at() < program.size() && !program[cursor.at()].isAction)
    cursor.follow(program[cursor.at()], judge(cursor.at(), record));
  record.causes = before | (record.causes & cause::kSuspect);
  return cursor.at() < program.size();
}

void ObjectRequests::add(Record& record) {
  forEachObjectInUse(record, [this](const lustre::Object& object) { wanted_.push_back(object); });
  if (wanted_.size() >= kRequestsAtOnce) flush();
}

void ObjectRequests::flush() {
  if (wanted_.empty()) return;
  const std::lock_guard lock(joins_.outboxMutex);
  for (const lustre::Object& object : wanted_) {
    // A damaged layout can name an OST that cannot exist. Its file stays undecided.
    if (object.ost <= UINT16_MAX)
      joins_.outbox.start(Box::kObjects, object.ost, Item::kWantedObject, joins_.peers.self).put(object.fid);
  }
  wanted_.clear();
}

void receiveObjectRequests(Control& control, WantedObjects& wanted) {
  readMail(control, [&](Item item, uint32_t share, WireReader& in) {
    return item == Item::kWantedObject && share != Outbox::kNobody &&
           (wanted.add({in.get<lustre::Fid>(), share}), true);
  });
}

void sendObjects(Joins& joins, const WantedObjects& wanted) {
  for (uint32_t position = 0; position < wanted.size(); ++position) {
    const auto [fid, share] = wanted[position];
    const std::optional<OstObject> object = joins.objects.find(fid);
    WireWriter out = joins.outbox.start(Box::kScan, share, object ? Item::kObject : Item::kLostObject);
    out.put(fid);
    if (!object) continue;
    putShort(out, object->size);
    putShort(out, object->blocks);
    for (const int64_t time : object->times) putShort(out, static_cast<uint64_t>(time));
  }
}

OstObject readObject(WireReader& in) {
  OstObject object{in.get<lustre::Fid>(), getShort(in), getShort(in)};
  for (int64_t& time : object.times) time = static_cast<int64_t>(getShort(in));
  return object;
}

}  // namespace inoq
