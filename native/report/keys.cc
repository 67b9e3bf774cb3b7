#include "report/keys.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "report/buckets.h"
#include "report/run.h"

namespace inoq::report {
namespace {

// In the order in which groups of equal size are listed.
enum class Tag : uint8_t { kNumber, kText, kNone, kUnknown, kBucket };

constexpr int kRecentBits = 11;

// The first and last bytes of a text that is not empty. With its size, they are all of a short one.
constexpr size_t kLongestShortText = 16;
std::pair<uint64_t, uint64_t> endsOf(std::string_view text) {
  const Bytes bytes(text);
  const size_t size = text.size();
  if (size >= 8) return {bytes.u64(0), bytes.u64(size - 8)};
  if (size >= 4) return {bytes.u32(0), bytes.u32(size - 4)};
  return {bytes.u8(0), bytes.u8(size / 2) << 8 | bytes.u8(size - 1)};
}

// Names are looked up on the calling host.
Field storedField(Field field) {
  switch (field) {
    case Field::kUser: return Field::kUid;
    case Field::kGroup: return Field::kGid;
    case Field::kTypeLetter: return Field::kType;
    default: return field;
  }
}

// The dot that starts a hidden name starts no extension.
std::string_view extensionOf(std::string_view name) {
  const size_t dot = name.rfind('.');
  return dot == std::string_view::npos || dot == 0 ? std::string_view() : name.substr(dot + 1);
}

// As in du, a directory belongs to itself.
std::string_view directoryOf(std::string_view path, bool isDirectory, uint64_t depth) {
  size_t end = 0;
  for (uint64_t level = 0; level < depth; ++level) {
    const size_t slash = path.find('/', end + 1);
    if (slash == std::string_view::npos && isDirectory) return path;
    if (slash == std::string_view::npos) break;
    end = slash;
  }
  return end == 0 ? "." : path.substr(0, end);
}

// The same for a path that is spelled from a starting point, where the levels are counted from.
std::string_view directoryFromStart(const Record& record, const Path& path, uint64_t depth) {
  const std::string_view whole = path.unknown == 0 ? path.text : path.outline;
  if (depth > 0 && !path.hasExactDepth()) return Path::kUnknownName;
  const std::string_view below =
      directoryOf(whole.substr(path.startLength), record.inode().isDirectory(), depth);
  return below.empty() || below == "." ? record.start()->typed
                                       : whole.substr(0, path.startLength + below.size());
}

}  // namespace

Key::Key(const Operation& part, uint8_t position, const Settings& settings)
    : field_(storedField(part.field)),
      position_(position),
      depth_(field_ == Field::kDirectory ? part.count(0) : 0),
      now_(settings.now) {}

uint64_t Key::bucketCount() const {
  if (field_ == Field::kSizeRange) return kSizeBuckets;
  return field_ == Field::kAtimeRange || field_ == Field::kMtimeRange ? kAgeLabels.size() : 0;
}

Code Key::intern(std::string_view text) {
  if (text.empty()) return kNone;
  if (recent_.empty()) recent_.resize(size_t{1} << kRecentBits);
  const auto [head, tail] = endsOf(text);
  constexpr uint64_t kMixer = 0x9e3779b97f4a7c15;
  Recent& recent =
      recent_[(head * kMixer + std::rotl(tail, 32) + text.size()) * kMixer >> (64 - kRecentBits)];
  if (recent.head == head && recent.tail == tail && recent.size == text.size() &&
      (text.size() <= kLongestShortText || texts_[recent.code] == text))
    return recent.code;
  auto known = codeByText_.find(text);
  if (known == codeByText_.end()) {
    texts_.push_back(arena_.keep(text));
    known = codeByText_.emplace(texts_.back(), texts_.size() - 1).first;
  }
  recent = {head, tail, text.size(), known->second};
  return recent.code;
}

Code Key::directoryCode(const Path& path, bool isDirectory) {
  if (path.unknown == 0) return intern(directoryOf(path.text, isDirectory, depth_));
  const std::string_view outlined =
      path.hasExactDepth() ? directoryOf(path.outline, isDirectory, depth_) : Path::kUnknownName;
  return outlined.find('\0') == std::string_view::npos ? intern(outlined) : kUnknown;
}

Code Key::codeIn(const Path& directory, std::string_view name) {
  if (depth_ == 0) return intern(".");
  if (name.empty()) return directoryCode(directory, false);
  text_.clear();
  text_.append(directory.text);
  text_.append(name);
  outline_.clear();
  outline_.append(directory.outline);
  if (!outline_.empty()) outline_.append(name);
  return directoryCode({text_.view(), directory.unknown, outline_.view()}, true);
}

Code Key::nameCode(Record& record) {
  const bool byName = field_ == Field::kExtension;
  const bool isDirectory = record.inode().isDirectory();
  if (byName && isDirectory) return kNone;
  if (!byName && record.start() != nullptr) {
    const std::string_view directory = directoryFromStart(record, record.paths()[0], depth_);
    return directory.find('\0') == std::string_view::npos ? intern(directory) : kUnknown;
  }
  if (!byName && depth_ == 0) return intern(".");
  if (!byName && !record.paths().empty()) {
    const Code code = directoryCode(record.paths()[record.shownLink()], isDirectory);
    if (code != kUnknown) return code;
  } else if (byName && !record.links().empty()) {
    const Link& link = record.links()[record.shownLink()];
    if (link.unknown == 0) return intern(extensionOf(link.name));
  }
  std::optional<Code> first;
  const Cause unknown = forEachText(byName ? Field::kName : Field::kPath, record, [&](std::string_view text) {
    first = intern(byName ? extensionOf(text) : directoryOf(text, isDirectory, depth_));
    return false;
  });
  return first.value_or(unknown != 0 ? kUnknown : kNone);
}

Code Key::ageCode(Field time, Record& record) const {
  const Fact<Time> when = timeOf(time, record);
  return when.known ? ageBucket(now_ - when->totalNanos()) : kUnknown;
}

Code Key::derivedCode(Record& record) {
  switch (field_) {
    case Field::kTarget: return intern(record.origin().name);
    case Field::kExtension:
    case Field::kDirectory: return nameCode(record);
    case Field::kSizeRange: return record.size().known ? sizeBucket(record.size().value) : kUnknown;
    case Field::kAtimeRange: return ageCode(Field::kAtime, record);
    case Field::kMtimeRange: return ageCode(Field::kMtime, record);
    default: break;
  }
  const Fact<uint64_t> number = numberOf(field_, record);
  return number.known ? number.value : number.unknown != 0 ? kUnknown : kNone;
}

std::span<const Code> Key::codesOf(Record& record) {
  codes_.clear();
  const auto keep = [this](Code code) {
    if (code != kNone) codes_.push_back(code);
    return true;
  };
  const Cause unknown =
      field_ == Field::kOst
          ? forEachNumber(field_, record, keep)
          : forEachText(field_, record, [&](std::string_view pool) { return keep(intern(pool)); });
  if (codes_.empty()) codes_.push_back(unknown != 0 ? kUnknown : kNone);
  std::ranges::sort(codes_);
  codes_.erase(std::unique(codes_.begin(), codes_.end()), codes_.end());
  return codes_;
}

void Key::encode(Code code, Buffer& out) const {
  const auto start = [&](Tag tag) {
    out.append(static_cast<char>(position_));
    out.append(static_cast<char>(tag));
  };
  const auto text = [&](std::string_view value) {
    out.append(value.substr(0, value.find('\0')));
    out.append('\0');
  };
  if (bucketCount() > 0) {
    start(Tag::kBucket);
    appendOrdered(out, static_cast<uint8_t>(code));
    text(code == kUnknown ? "" : field_ == Field::kSizeRange ? sizeLabel(code) : cat(kAgeLabels.at(code)));
  } else if (code >= kNone) {
    start(code == kNone ? Tag::kNone : Tag::kUnknown);
  } else if (field_ == Field::kType) {
    start(Tag::kText);
    text(std::string_view("UpcUdUbUfUlUsUUU").substr(code, 1));
  } else if (!texts_.empty()) {
    start(Tag::kText);
    text(texts_[code]);
  } else {
    start(Tag::kNumber);
    appendOrdered(out, code);
  }
}

}  // namespace inoq::report
