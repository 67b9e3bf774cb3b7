#include "act/working_directory.h"

#include <fcntl.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "base/errors.h"
#include "mount/paths.h"

namespace inoq {

WorkingDirectory workingDirectoryOf(const Candidate& candidate, TreeWalker& walker) {
  if (!candidate.isStart) {
    const std::string& path = candidate.paths[0];
    return {walker.parentOf(*candidate.tree, path), cat("./", path.substr(directoryOf(path).size()))};
  }
  // A starting point is taken apart as it was typed.
  const std::string_view typed = candidate.fromStart;
  const size_t last = typed.find_last_not_of('/');
  const bool isTop = last == std::string_view::npos;
  const std::string_view parent = isTop ? "/" : directoryOf(typed.substr(0, last));
  Descriptor directory(::open(parent.empty() ? "." : cat(parent).c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
  if (!directory) throw std::system_error(errno, std::generic_category());
  return {std::make_shared<HeldDirectory>(std::move(directory)),
          isTop ? "/" : cat("./", typed.substr(parent.size(), last + 2 - parent.size()))};
}

void requireAbsoluteSearchPath() {
  const char* const variable = std::getenv("PATH");
  if (variable == nullptr) return;
  const std::string_view list = variable;
  for (size_t start = 0, end = 0; start <= list.size(); start = end + 1) {
    end = std::min(list.find(':', start), list.size());
    const std::string_view entry = list.substr(start, end - start);
    if (entry.starts_with('/')) continue;
    throw Failure("usage", cat("-execdir and -okdir are unsafe while PATH holds ",
                               entry.empty() ? "an empty entry" : cat("the relative directory ", entry),
                               "; take it out of PATH"));
  }
}

}  // namespace inoq
