// One thread of a scan, and all that it reuses from file to file.
#pragma once

#include "plan/interpreter.h"
#include "scan/device_source.h"
#include "scan/inode_reader.h"

namespace inoq {

class alignas(kCacheLine) Worker {
 public:
  Worker(Session& session, Mode mode) : interpreter(session), source(session, mode) {}

  // Runs the plan on an inode, from instruction `start`. Returns true if the caller is to put it off.
  // An inode that waits for its name has been entered in `wantsName` instead.
  bool evaluate(Target& target, const ext4::Inode& inode, uint32_t start = 0, const Link* given = nullptr);

  // Opens the record and calls `use`, which returns false, having done nothing, if it met something suspect.
  // It is then called once more, on a fresh read.
  template <class Use>
  void inspect(Target& target, const ext4::Inode& inode, const Link* given, const Use& use) {
    source.open(record, target, inode, false, given);
    if (!use(false)) [[unlikely]] {
      if (reopen(target, inode.number(), given)) use(true);
    }
  }

  // Passes on what has gathered, so that rare matches show at once.
  void pause() {
    interpreter.pause();
    source.flushRelayed();
  }

  Interpreter interpreter;
  DeviceSource source;
  Record record;
  InodeReader reader;
  ReadBuffer blocks;
  // Those of the current slice that get a second try at its end.
  HeldInodes secondTries;

 private:
  bool reopen(Target& target, uint32_t number, const Link* given);
  Interpreter::Outcome run(uint32_t start, bool isSecondLook);

  ReadBuffer reread_;
};

}  // namespace inoq
