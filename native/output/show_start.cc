#include "output/show_start.h"

namespace inoq {
namespace {

// GNU find leaves the slashes after a name of one byte, and so takes `a/` to lie in `a`.
std::string_view parentPart(std::string_view path) {
  const size_t last = path.find_last_not_of('/');
  if (last != std::string_view::npos && last > 0) path = path.substr(0, last + 1);
  const size_t slash = path.rfind('/');
  return slash == std::string_view::npos ? "." : path.substr(0, slash);
}

}  // namespace

Presence showPartFromStart(Field field, Record& record, Buffer& out) {
  const Path& path = record.paths()[0];
  if (field != Field::kBaseName) {
    if (path.unknown != 0) return Presence::kUnknown;
    out.append(field == Field::kDirName ? parentPart(path.text) : path.text.substr(path.startLength));
  } else if (record.isStart()) {
    const std::string_view name = record.start()->name();
    out.append(name);
    if (name != "/" && path.text.ends_with('/')) out.append('/');
  } else {
    const Link& link = record.links()[0];
    if (link.unknown != 0) return Presence::kUnknown;
    out.append(link.name);
  }
  return Presence::kKnown;
}

}  // namespace inoq
