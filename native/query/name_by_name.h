// -prune cuts off names, not files, so under it the names of a file are judged one by one.
#pragma once

#include <algorithm>
#include <vector>

#include "plan/interpreter.h"

namespace inoq {

// For a prepared record with links. It still counts once for an action, under the first name that gets there.
inline Interpreter::Outcome runNameByName(Interpreter& interpreter, Record& record) {
  const size_t count = record.links().size();
  std::vector<Interpreter::Reach> reaches;
  for (size_t link = 0; link < count && count > 1; ++link) {
    record.selectLink(link);
    reaches.push_back(interpreter.firstAction(record, 0));
  }
  const auto run = [&](size_t link) {
    record.selectLink(link);
    record.causes = 0;
    interpreter.run(record);
  };
  std::vector<uint32_t> taken{interpreter.session().program.size()};
  for (const bool isCertain : {true, false}) {
    for (size_t link = 0; link < reaches.size(); ++link) {
      const Interpreter::Reach reach = reaches[link];
      if (reach.isCertain != isCertain || std::ranges::find(taken, reach.action) != taken.end()) continue;
      taken.push_back(reach.action);
      run(link);
    }
  }
  if (taken.size() == 1) run(0);
  return Interpreter::Outcome::kDone;
}

}  // namespace inoq
