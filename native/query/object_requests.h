// --join: which objects an MDT's files need from the OSTs of other servers, and the OSTs' answers.
#pragma once

#include <vector>

#include "join/joins.h"
#include "join/wanted_objects.h"
#include "plan/interpreter.h"

namespace inoq {

// Each thread has its own.
class ObjectRequests {
 public:
  ObjectRequests(const Session& session, Joins& joins) : session_(session), joins_(joins) {}

  // False if the file can reach no action, whatever its objects say. They can only make its times later.
  bool mayMatch(Record& record);
  // Asks for all the objects that have a say in its size and times.
  void add(Record& record);
  void flush();

 private:
  Truth judge(uint32_t index, Record& record);

  const Session& session_;
  Joins& joins_;
  TestScratch scratch_;
  std::vector<lustre::Object> wanted_;
};

// Throws Failure.
void receiveObjectRequests(Control& control, WantedObjects& wanted);
// Once the OSTs have been surveyed. It also tells of each object that they do not have.
void sendObjects(Joins& joins, const WantedObjects& wanted);
// After an Item::kObject. Throws Damage.
OstObject readObject(WireReader& in);

}  // namespace inoq
