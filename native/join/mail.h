// What the servers of one file system send each other. A share is a set of targets that one scan reads; the
// calling host numbers them, keeps the chunks by their index, and feeds each to those that it is for.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "base/control.h"
#include "base/function_ref.h"
#include "base/wire.h"

namespace inoq {

// A scan's place among those on other servers. As NativeRequest.peers.
struct Peers {
  bool exist = false;
  uint32_t self = 0;
  bool listsObjects = false;
  bool joins = false;
};

// As BOXES in runtime/cluster/mail.ts. The router reads the first three, in this order.
enum class Box : uint8_t {
  kHoldings,
  kFacts,
  kNeeds,    // by the share that has them
  kExport,   // by share, for its `export`
  kAmended,  // likewise, from what the last `export` has brought to light
  kScan,     // by share
  kObjects,  // by the index of an OST
};

// Each is followed by a FID unless it says otherwise.
enum class Item : uint8_t {
  kParty,            // a share's number: the one that the following items are from, or for
  kHeld,             // a FidRange of the party's files
  kAwaitsNames,      // nothing: names from other MDTs could change what the party exports
  kWantedDirectory,  // its holder is to export it, and the party gets it with its ancestors
  kNeededDirectory,  // the same, for one that has been exported
  kWantedOwner,
  kWantedObject,
  kWantedNames,  // a FidRange
  kDirectory,
  kGone,  // its holder has no such directory
  kName,
  kShard,
  kOwner,
  kMarks,  // the FID is that of a shard's master
  kEntry,
  kObject,
  kLostObject,
};

// Packs whole items into chunks, for any number of addresses. Not synchronized.
class Outbox {
 public:
  static constexpr uint32_t kNobody = UINT32_MAX;

  explicit Outbox(Control& control) : control_(control) {}

  // The writer is good until the next call.
  WireWriter start(Box box, uint32_t address, Item item, uint32_t party = kNobody);
  void flush();

 private:
  struct Letter {
    std::string bytes;
    uint32_t party = kNobody;
  };

  Control& control_;
  std::map<uint32_t, Letter> letters_;  // by the index of the chunk
};

// Reads all that is fed. `take` gets each item with its party, and returns false for one that does not belong
// there. Throws Failure.
void readMail(Control& control, FunctionRef<bool(Item, uint32_t party, WireReader&)> take);

}  // namespace inoq
