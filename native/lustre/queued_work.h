// What an MDT has yet to tell an OST: to destroy objects, or to change their owners. It is kept in llogs.
#pragma once

#include <vector>

#include "ext4/volume.h"
#include "lustre/fid.h"

namespace inoq::lustre {

enum class Work : uint32_t { kDestroy, kChangeOwner };

// Throws Damage.
void forEachQueuedWork(const ext4::Volume& mdt, uint32_t ost, FunctionRef<void(Fid object, Work)> visit);

}  // namespace inoq::lustre
