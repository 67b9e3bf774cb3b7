#include "output/show_lfs.h"

#include <algorithm>

#include "output/names.h"

namespace inoq {
namespace {

using lustre::Component;

void appendFlags(Buffer& out, uint32_t flags, std::span<const names::Bit> bits, std::string_view separator) {
  const size_t start = out.size();
  for (const auto& [value, name] : bits) {
    if ((flags & value) == 0) continue;
    if (out.size() != start) out.append(separator);
    out.append(name);
  }
  if (out.size() == start) out.append("---");
}

template <class AppendItem>
void appendList(Buffer& out, size_t count, const AppendItem& appendItem) {
  out.append('[');
  for (size_t i = 0; i < count; ++i) {
    if (i > 0) out.append(',');
    appendItem(i);
  }
  out.append(']');
}

void appendOsts(Buffer& out, const Component& component) {
  // A stripe without an object is a question mark. A larger count is a wish, such as -1 for every OST.
  constexpr size_t kMostStripes = 2000;
  const size_t planned = component.stripeCount <= kMostStripes ? component.stripeCount : 0;
  const size_t count = component.isOnMdt() ? 0 : std::max({component.objectCount(), planned, size_t{1}});
  appendList(out, count, [&](size_t stripe) {
    const bool exists = stripe < component.objectCount() && component.object(stripe).fid.isSet();
    exists ? out.appendNumber(component.object(stripe).ost) : out.append('?');
  });
}

Presence showForDirectory(Field field, Record& record, Buffer& out) {
  const bool isMdt = record.origin().isMdt();
  const uint32_t mdt = record.origin().identity.index;
  if (field == Field::kLfsIndex && isMdt) return out.appendNumber(mdt), Presence::kKnown;
  if (field != Field::kLfsStripeCount && field != Field::kLfsHash && field != Field::kLfsIndices) {
    return Presence::kAbsent;
  }
  const auto& lmv = record.lmv();
  if (lmv.unknown != 0) return Presence::kUnknown;
  if (field == Field::kLfsStripeCount) {
    out.appendNumber(lmv.known ? lmv->stripeCount : 0);
  } else if (field == Field::kLfsHash) {
    out.append(names::hashType(lmv.known ? lmv->hash : 0));
  } else {
    const auto shards = record.shardIndices();
    if (shards.unknown != 0 || !isMdt) return presenceOf(shards);
    appendList(out, shards.known ? shards->size() : 1,
               [&](size_t stripe) { out.appendNumber(shards.known ? shards.value[stripe] : mdt); });
  }
  return Presence::kKnown;
}

Presence showForFile(Field field, Record& record, Buffer& out) {
  if ((specOf(field).reads & attr::kLov) == 0) return Presence::kAbsent;
  const auto& layout = record.layout();
  if (!layout.known) return Presence::kUnknown;
  const Component* const last = layout->lastInstantiated();
  switch (field) {
    case Field::kLfsStripeCount: out.appendNumber(last != nullptr ? last->stripeCount : 0); break;
    case Field::kLfsStripeSize: out.appendNumber(last != nullptr ? last->stripeSize : 0); break;
    case Field::kLastPool: out.append(last != nullptr ? last->pool : ""); break;
    case Field::kLfsIndex:
      if (last == nullptr || last->objectCount() == 0) return Presence::kAbsent;
      out.appendNumber(last->object(0).ost);
      break;
    case Field::kLfsIndices:
      for (const Component& component : layout->components()) {
        if (!component.foreignType) appendOsts(out, component);
      }
      break;
    default: return Presence::kAbsent;
  }
  return Presence::kKnown;
}

}  // namespace

Presence showLfs(Field field, Record& record, Buffer& out) {
  if (field != Field::kFlagLetters && field != Field::kFlagNames)
    return record.inode().isDirectory() ? showForDirectory(field, record, out)
                                        : showForFile(field, record, out);
  if (!record.flags().known) return Presence::kUnknown;
  const auto flags = static_cast<uint32_t>(record.flags().value);
  if (field == Field::kFlagLetters) {
    appendFlags(out, flags, names::kInodeFlagLetters, "");
  } else {
    appendFlags(out, flags, names::kInodeFlags, ",");
  }
  return Presence::kKnown;
}

}  // namespace inoq
