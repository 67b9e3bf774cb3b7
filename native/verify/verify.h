// `inoq verify`: checks the targets of one Lustre file system against each other.
//
// Lustre stores nearly everything twice: a name in its directory and in the link xattr, an object's owner in
// the layout and on the OST, an inode's number in the table and in the index. Each check compares two such
// sides. It takes up to three steps, which runtime/verify/ runs on this host or on many:
//
//   sum     Each side adds or subtracts a hash in the Ledger, in the bucket of the file or object concerned.
//           Where the sides agree, the sums of all targets cancel. That is all that a healthy file system
//           needs.
//   gather  The targets are read again. What concerns a bucket that did not cancel is sent out as facts.
//   judge   Sorts the facts into one dossier for each file or object, and applies the rules to it.
//
// The sums only have to be suspicious enough. All verdicts are the judge's, in the files *_rules.cc.
// The same code reads a target in the first two steps, starting in mdt.cc and ost.cc.
#pragma once

#include <span>

#include "engine/engine.h"
#include "target/target.h"
#include "verify/scope.h"

namespace inoq::verify {

// What a step needs from earlier ones comes through the channel's feed. The targets all have one role.
void runStep(const Scope& scope, std::span<const std::unique_ptr<Target>> targets, Engine& engine);

}  // namespace inoq::verify
