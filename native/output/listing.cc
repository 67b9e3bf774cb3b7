#include "output/listing.h"

#include "output/dates.h"
#include "output/escape.h"
#include "plan/fields.h"

namespace inoq {
namespace {

void appendRight(Buffer& out, size_t width, const std::string& text, std::string_view after = " ") {
  out.appendRepeated(' ', width - std::min(width, text.size()));
  out.append(text);
  out.append(after);
}

void appendOwner(Buffer& out, const Account& account, uint32_t id, Record& record) {
  constexpr size_t kWidth = 8;
  const size_t start = out.size();
  if (showAccount(account, id, record, out) == Presence::kUnknown) out.append('?');
  out.appendRepeated(' ', 1 + kWidth - std::min(kWidth, out.size() - start));
}

std::string numberIf(bool known, uint64_t number) { return known ? cat(number) : "?"; }

}  // namespace

void appendListing(Record& record, ShowContext& context, Buffer& out) {
  const ext4::Inode& inode = record.inode();
  const Fact<Status>& status = record.status();
  const Fact<uint64_t> number = numberOf(record.start() != nullptr ? Field::kClientIno : Field::kIno, record);
  appendRight(out, 9, numberIf(number.known, number.value));
  appendRight(out, 6, numberIf(record.blocks().known, divideRoundingUp(record.blocks().value, 2)));
  appendModeText(out, inode.mode());
  out.append(' ');
  appendRight(out, 3, numberIf(status.known, status->links));
  appendOwner(out, context.accounts.user(inode.uid()), inode.uid(), record);
  appendOwner(out, context.accounts.group(inode.gid()), inode.gid(), record);
  if (S_ISCHR(inode.mode()) || S_ISBLK(inode.mode())) {
    appendRight(out, 3, cat(inode.deviceNumber().first), ", ");
    appendRight(out, 3, cat(inode.deviceNumber().second));
  } else {
    appendRight(out, 8, numberIf(record.size().known, record.size().value));
  }
  if (status.known) {
    appendListingTime(out, status->mtime, static_cast<int64_t>(context.settings.now / Time::kNanosPerSecond));
  } else {
    appendRight(out, 12, "?", "");
  }
  out.append(' ');
  const std::string_view path = record.shownPath();
  appendForListing(out, path.empty() ? "?" : path);
  if (inode.isSymlink()) {
    out.append(" -> ");
    appendForListing(out,
                     record.symlinkTarget().known ? std::string_view(record.symlinkTarget().value) : "?");
  }
}

}  // namespace inoq
