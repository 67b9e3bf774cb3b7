// The passes that run the plan over an inode table.
#pragma once

#include "scan/crew.h"
#include "scan/notes.h"

namespace inoq {

// Reads every inode in use, takes the notes on the agenda and, if it says so, runs the plan. A file that
// needs what is not known yet, such as its path, is put off.
void survey(Crew& crew, FileSystem& system, Target& target, const Agenda& agenda);

// Runs the plan on the files that were put off. Some may be put off again.
void revisit(Crew& crew, FileSystem& system, Target& target);

}  // namespace inoq
