#include "verify/findings.h"

#include <utility>

#include "base/json.h"
#include "verify/directory_pass.h"
#include "verify/ledger.h"

namespace inoq::verify {
namespace {

// These leave room in a chunk of the spool for the longest finding, with every byte escaped.
constexpr size_t kFindingsChunk = size_t{16} * 1024;
constexpr size_t kLongestPath = size_t{16} * 1024;

}  // namespace

std::string textOf(Fid fid) { return textOf(StoredFid{fid}); }

std::string textOf(const StoredFid& stored) {
  Buffer out;
  stored.fid.appendTo(out);
  out.truncate(out.size() - std::string_view("0]").size());
  out.appendNumber<16>(stored.version);
  return cat(out.view(), "]");
}

void Findings::add(const Finding& finding) {
  Buffer out;
  JsonWriter json(out);
  json.open('{');
  json.key("kind").string(finding.kind);
  finding.fid.isSet() ? json.textMember("fid", textOf(finding.fid))
                      : static_cast<void>(json.key("fid").raw("null"));
  if (finding.path && finding.path->size() <= kLongestPath) {
    json.textMember("path", *finding.path);
  } else {
    json.key("path").raw("null");
  }
  json.key("target").string(finding.target);
  json.key("detail").string(std::string_view(finding.detail).substr(0, kLongestPath));
  if (finding.owner) {
    json.key("uid").number(finding.owner->uid);
    json.key("gid").number(finding.owner->gid);
  }
  const uint64_t rank = hashOfText(out.view()) / 2 + 1;
  json.key("bucket").number(bucket_);
  json.key("changed").number(changed_);
  json.close('}');
  out.append('\n');

  if (finding.cause != 0) {
    uint64_t& first = firstOfCause_.try_emplace(finding.cause, rank).first->second;
    first = std::min(first, rank);
  }
  WireWriter wire(chunk_);
  wire.put(Header{finding.cause, rank, finding.hiddenBy});
  wire.putText(out.view());
  if (chunk_.size() < kFindingsChunk) return;
  addOrFail(spool_, chunk_);
  chunk_.clear();
}

bool Findings::isShown(const Header& header) {
  if (std::ranges::any_of(header.hiddenBy, [this](uint64_t cause) { return firstOfCause_.contains(cause); }))
    return false;
  if (header.cause == 0) return true;
  uint64_t& first = firstOfCause_[header.cause];
  return first == header.rank && std::exchange(first, 0) != 0;
}

void Findings::send(Control& control) {
  addOrFail(spool_, chunk_);
  ReadBuffer buffer;
  std::string lines;
  for (size_t chunk = 0; chunk < spool_.size(); ++chunk) {
    control.throwIfEnded();
    for (WireReader wire(spool_.read(chunk, buffer)); !wire.atEnd();) {
      const auto header = wire.get<Header>();
      const std::string_view line = wire.getText();
      if (isShown(header)) lines.append(line);
    }
    if (lines.size() >= kFindingsChunk) sendAndClear(control, Output::kFindings, lines);
  }
  verify::send(control, Output::kFindings, std::move(lines));
  if (undecided_ != 0) sendGap(control, "damage", 0, undecided_);
}

}  // namespace inoq::verify
