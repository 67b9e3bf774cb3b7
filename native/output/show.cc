#include "output/show.h"

#include <cerrno>
#include <cmath>
#include <cstdio>

#include "output/dates.h"
#include "output/listing.h"
#include "output/names.h"
#include "output/show_lfs.h"
#include "output/show_start.h"
#include "plan/fields.h"
#include "plan/through_mount.h"

namespace inoq {
namespace {

Presence showPath(Field field, Record& record, Buffer& out) {
  const auto paths = record.paths();
  const bool mounted = field == Field::kMountedPath;
  if (field == Field::kAbsolutePath || mounted) {
    const Presence absolute =
        paths.empty() ? Presence::kAbsent : presenceOf(record.appendAbsolute(paths[record.shownLink()], out));
    if (absolute == Presence::kKnown || !mounted) return absolute;
  }
  if (record.start() != nullptr && field != Field::kPath && !mounted)
    return showPartFromStart(field, record, out);
  const std::string_view path = record.shownPath();
  const size_t slash = field == Field::kBaseName || field == Field::kDirName ? path.rfind('/') : 0;
  // The last part of a .lustre/fid path is a name only if the name is known.
  const bool hasNoName = slash != 0 && !paths.empty() && record.links()[record.shownLink()].unknown != 0;
  if (path.empty() || hasNoName) return Presence::kUnknown;
  switch (field) {
    case Field::kBaseName: out.append(path.substr(slash + 1)); break;
    case Field::kDirName: out.append(slash == std::string_view::npos ? "." : path.substr(0, slash)); break;
    case Field::kPathBelowRoot: out.append(path == "." ? "" : path); break;
    default: out.append(path);
  }
  return Presence::kKnown;
}

Presence showTargetType(Record& record, Buffer& out) {
  if (record.paths().empty()) return Presence::kAbsent;
  int error = 0;
  const Fact<uint64_t> type = followedType(record, record.paths()[record.shownLink()], error);
  if (type.unknown != 0) return Presence::kUnknown;
  out.append(type.known       ? names::typeLetter(static_cast<uint32_t>(type.value << 12))
             : error == ELOOP ? 'L'
                              : 'N');
  return Presence::kKnown;
}

Presence showFid(Field field, Record& record, Buffer& out) {
  const auto fid = field == Field::kSelfFid ? record.selfFid() : record.fileFid();
  if (fid.known) field == Field::kBareFid ? fid->appendBare(out) : fid->appendTo(out);
  return presenceOf(fid);
}

Presence showSparseness(const Operation& part, Record& record, Buffer& out) {
  if (!record.size().known || !record.blocks().known) return Presence::kUnknown;
  const auto size = static_cast<double>(record.size().value);
  const auto used = 512 * static_cast<double>(record.blocks().value);
  const double ratio = size != 0 ? used / size : used == 0 ? 1 : HUGE_VAL;
  std::array<char, 400> text{};
  const int precision = part.op == Op::kShow ? std::min(static_cast<int>(part.numbers[1]), 300) : -1;
  std::snprintf(text.data(), text.size(), part.has(flag::kAlternate) ? "%#.*g" : "%.*g", precision, ratio);
  out.append(text.data());
  return Presence::kKnown;
}

template <class T>
Presence showText(const Fact<T>& text, Buffer& out) {
  if (text.known) out.append(text.value);
  return presenceOf(text);
}

Presence showXattr(const Operation& part, Record& record, Buffer& out) {
  auto value = record.xattr(part.strings.at(0));
  if (value->ends_with('\0')) value.value.remove_suffix(1);  // as C programs store text
  return showText(value, out);
}

}  // namespace

Presence showAccount(const Account& account, uint32_t id, Record& record, Buffer& out) {
  if (account.isUnknown) {
    record.causes |= cause::kAccount;
    return Presence::kUnknown;
  }
  account.name ? out.append(*account.name) : out.appendNumber(id);
  return Presence::kKnown;
}

void appendModeText(Buffer& out, uint32_t mode) {
  const char type = names::typeLetter(mode);
  out.append(type == 'f' ? '-' : type);
  for (const uint32_t who : {2, 1, 0}) {
    const uint32_t bits = mode >> (3 * who);
    const uint32_t special = mode >> (9 + who) & 1;
    out.append((bits & 4) != 0 ? 'r' : '-');
    out.append((bits & 2) != 0 ? 'w' : '-');
    out.append((who == 0 ? "-xTt" : "-xSs")[2 * special + (bits & 1)]);
  }
}

Presence show(const Operation& part, Record& record, ShowContext& context, Buffer& out) {
  const Field field = part.field;
  if (specOf(field).kind == FieldKind::kNumber) {
    const Fact<uint64_t> number = numberOf(field, record);
    if (number.known) out.appendNumber(number.value);
    return presenceOf(number);
  }
  if (specOf(field).kind == FieldKind::kTime) {
    const Fact<Time> time = timeOf(field, record);
    if (time.known) appendTime(out, time.value, part.strings.at(0), part.has(flag::kWholeSeconds));
    return presenceOf(time);
  }
  const ext4::Inode& inode = record.inode();
  const Origin& origin = record.origin();
  switch (field) {
    case Field::kPath:
    case Field::kBaseName:
    case Field::kDirName:
    case Field::kPathBelowRoot:
    case Field::kAbsolutePath:
    case Field::kMountedPath: return showPath(field, record, out);
    case Field::kFileFid:
    case Field::kSelfFid:
    case Field::kBareFid: return showFid(field, record, out);
    case Field::kSymlinkTarget: return showText(record.symlinkTarget(), out);
    case Field::kXattrValue: return showXattr(part, record, out);
    case Field::kSparseness: return showSparseness(part, record, out);
    case Field::kKibibytes:
      if (record.blocks().known) out.appendNumber(divideRoundingUp(record.blocks().value, 2));
      return presenceOf(record.blocks());
    case Field::kListing: appendListing(record, context, out); break;
    case Field::kMountPoint:
      out.append(record.start() != nullptr    ? std::string_view(record.start()->typed)
                 : origin.mount->path.empty() ? "."
                                              : std::string_view(origin.mount->path));
      break;
    case Field::kDeviceNumber:
      if (record.start() == nullptr && origin.mount->ids.empty()) return Presence::kAbsent;
      out.appendNumber(record.start() != nullptr ? record.start()->device : origin.mount->ids[0]);
      break;
    case Field::kTargetTypeLetter: return showTargetType(record, out);
    case Field::kUser: return showAccount(context.accounts.user(inode.uid()), inode.uid(), record, out);
    case Field::kGroup: return showAccount(context.accounts.group(inode.gid()), inode.gid(), record, out);
    case Field::kTypeLetter: out.append(names::typeLetter(inode.mode())); break;
    case Field::kPermissions: out.appendNumber<8>(inode.mode() & 07777); break;
    case Field::kModeText: appendModeText(out, inode.mode()); break;
    case Field::kFsType: out.append(fsTypeOf(record)); break;
    case Field::kTarget: out.append(origin.name); break;
    default: return showLfs(field, record, out);
  }
  return Presence::kKnown;
}

}  // namespace inoq
