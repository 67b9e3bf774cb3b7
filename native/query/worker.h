// One thread's part in a query, and all that it reuses from file to file.
#pragma once

#include <deque>
#include <optional>

#include "engine/engine.h"
#include "plan/interpreter.h"
#include "query/device_source.h"

namespace inoq {

// How an inode is opened.
struct Opening {
  // Its one link, if a directory or a waiting file's record supplies it.
  const Link* link = nullptr;
  // Whether to give up rather than read its xattr block.
  bool defersBlock = false;
  // That block, if it has been read.
  Bytes block;
};

class alignas(kCacheLine) Worker {
 public:
  using Outcome = Interpreter::Outcome;

  Worker(Session& session, Mode mode)
      : interpreter(session),
        mode_(mode),
        isByName_(session.settings.eachLink || session.program.prunes()),
        countsTests_(session.settings.stats) {}

  // Turns to another file system.
  void use(Names& names, Joins& joins, Enclosures* enclosures) {
    source_.emplace(interpreter.session(), mode_, names, joins, enclosures);
  }
  DeviceSource& source() { return *source_; }

  void open(const Target& target, const ext4::Inode& inode, const Opening& opening) {
    source_->open(record, target, inode, false, opening.link);
    record.xattrs().deferBlock(opening.defersBlock);
    record.xattrs().giveBlock(opening.block);
  }

  // Calls `use` for the open record. It returns false, having done nothing, if it met something suspect, and
  // is then called once more, on a fresh read.
  template <class Use>
  void inspect(const Target& target, const Link* link, const Use& use) {
    if (!use(false)) [[unlikely]] {
      if (reopen(target, record.inode().number(), link)) use(true);
    }
  }

  // Runs the plan on the open record, from instruction `start`.
  Outcome runOnce(uint32_t start, bool isSecondLook = false) {
    return isByName_ || countsTests_ || isSecondLook ? runWithOptions(start, isSecondLook)
                                                     : interpreter.run(record, start);
  }
  // The same with that second look, so it never returns kSuspect.
  Outcome run(const Target& target, uint32_t start, const Link* link = nullptr) {
    Outcome outcome = Outcome::kDone;
    inspect(target, link, [&](bool isSecondLook) {
      outcome = runOnce(isSecondLook ? 0 : start, isSecondLook);
      return outcome != Outcome::kSuspect;
    });
    return outcome == Outcome::kSuspect ? Outcome::kDone : outcome;
  }

  // Passes on what has gathered, so that rare matches show at once.
  void pause() {
    interpreter.pause();
    if (source_) source_->flushRelayed();
  }

  Interpreter interpreter;
  Record record;

 private:
  Outcome runWithOptions(uint32_t start, bool isSecondLook);
  bool reopen(const Target& target, uint32_t number, const Link* link);

  const Mode mode_;
  const bool isByName_;
  const bool countsTests_;
  std::optional<DeviceSource> source_;
  ReadBuffer reread_;
};

// What every pass of a query over one file system works with.
struct QueryContext {
  Engine& engine;
  Session& session;
  std::deque<Worker>& workers;  // by thread
  FileSystem& system;
  Names& names;
  Joins& joins;
  Enclosures* enclosures;  // null if the plan has no such test

  Worker& workerOf(const EngineThread& thread) const { return workers[thread.index]; }
};

}  // namespace inoq
