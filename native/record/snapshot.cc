#include "record/snapshot.h"

#include <algorithm>

#include "base/vocabulary.h"
#include "base/wire.h"

namespace inoq {
namespace {

template <Packed T>
void putValue(WireWriter& out, const T& value) {
  out.put(value);
}
void putValue(WireWriter& out, const std::string& text) { out.putText(text); }
template <class T>
void putValue(WireWriter& out, const std::vector<T>& items) {
  out.put(static_cast<uint32_t>(items.size()));
  for (const T& item : items) out.put(item);
}

template <Packed T>
void getValue(WireReader& in, T& value) {
  value = in.get<T>();
}
void getValue(WireReader& in, bool& value) { value = in.get<uint8_t>() != 0; }
void getValue(WireReader& in, std::string& text) { text = in.getText(); }
template <class T>
void getValue(WireReader& in, std::vector<T>& items) {
  items.resize(in.getCount(sizeof(T)));
  for (T& item : items) item = in.get<T>();
}

Cause getCause(WireReader& in) { return in.get<Cause>() & static_cast<Cause>(~cause::kNotFinal); }

template <class T>
void putFact(WireWriter& out, const Fact<T>& fact) {
  out.put(fact.unknown);
  out.put(fact.known);
  if (fact.known) putValue(out, fact.value);
}

template <class T>
void getFact(WireReader& in, Fact<T>& fact) {
  fact = Fact<T>::missing(getCause(in));
  getValue(in, fact.known);
  if (fact.known) getValue(in, fact.value);
}

void putXattrs(WireWriter& out, Record& record, uint32_t mask) {
  // Asking makes the set load whatever holds the answer.
  if ((mask & attr::kFid) != 0) record.selfFid(), record.fileFid();
  if ((mask & attr::kLov) != 0) record.layout();
  if ((mask & attr::kLmv) != 0) record.lmv();
  if ((mask & attr::kSom) != 0) record.som();
  if ((mask & attr::kHsm) != 0) record.hsm();
  if ((mask & attr::kXattrs) != 0) {
    record.forEachXattr(
        [](std::string_view, FunctionRef<std::string_view()> value) { return value(), true; });
  }
  const std::span<const ext4::Xattr> xattrs = record.xattrs().loadedSoFar();
  out.put(record.xattrs().isComplete());
  out.put(static_cast<uint32_t>(xattrs.size()));
  for (const ext4::Xattr& xattr : xattrs) {
    out.put(xattr.index);
    out.put(xattr.valueInode);
    out.putText(xattr.suffix);
    out.putText(xattr.stored.text());
  }
}

void putNames(WireWriter& out, Record& record, uint32_t mask) {
  const auto links = (mask & (attr::kName | attr::kPath)) != 0 ? record.links() : std::span<const Link>();
  out.put(static_cast<uint32_t>(links.size()));
  for (const Link& link : links) {
    out.put(link.parent);
    out.putText(link.name);
    out.put(link.unknown);
  }
  const auto paths = (mask & attr::kPath) != 0 ? record.paths() : std::span<const Path>();
  out.put(static_cast<uint32_t>(paths.size()));
  for (const Path& shown : paths) {
    const Path& path = record.fromRoot(shown);
    out.putText(path.text);
    out.put(path.unknown);
    out.putText(path.outline);
  }
  const StartingPoint* const start = record.start();
  out.put(static_cast<uint32_t>(
      start == nullptr ? 0 : 1 + (start - record.origin().mount->starts->all().data())));
}

void putEnclosed(WireWriter& out, Record& record, uint32_t mask) {
  const size_t links = (mask & attr::kEnclosure) != 0 ? record.links().size() : 0;
  const size_t slots = record.source().enclosureTestCount();
  out.put(static_cast<uint32_t>(links * slots));
  for (size_t link = 0; link < links; ++link) {
    for (size_t slot = 0; slot < slots; ++slot) putFact(out, record.isEnclosed(link, slot));
  }
}

Fact<std::vector<uint64_t>> ownedAmong(Record& record, std::span<const uint64_t> blocks) {
  auto owned = Fact<std::vector<uint64_t>>::of({});
  for (const uint64_t block : blocks) {
    const Fact<bool> owns = record.ownsBlock(block);
    if (!owns.known) return decltype(owned)::missing(owns.unknown);
    if (owns.value) owned.value.push_back(block);
  }
  return owned;
}

}  // namespace

void captureSnapshot(Record& record, uint32_t mask, std::span<const uint64_t> blocks, std::string& bytes) {
  const Cause causesBefore = record.causes;
  WireWriter out(bytes);
  const Origin& origin = record.origin();
  out.put(origin.identity.role);
  out.put(origin.identity.index);
  out.putText(origin.identity.fsname);
  out.putText(origin.name);
  out.putText(origin.fsType);
  out.put(record.inode().number());
  out.putText(record.inode().raw().text().substr(0, sizeof(Snapshot::Facts::inode)));

  const auto putIf = [&](uint32_t wanted, const auto& ask) {
    putFact(out, (mask & wanted) != 0 ? ask() : decltype(ask())());
  };
  putIf(attr::kNlink | attr::kTimes, [&] { return record.status(); });
  putIf(attr::kSize, [&] { return record.size(); });
  putIf(attr::kSize, [&] { return record.blocks(); });
  putIf(attr::kSymlink, [&] { return record.symlinkTarget(); });
  putIf(attr::kEntries, [&] { return record.isEmpty(); });
  putIf(attr::kEntryCount, [&] { return record.entryCount(); });
  putIf(attr::kExtents, [&] { return ownedAmong(record, blocks); });
  putIf((mask & attr::kNlink) != 0 ? attr::kLmv : 0, [&] { return record.shardIndices(); });
  for (const std::string_view name : kFileXattrs) {
    putIf(origin.isOst() ? kFileXattrAttrs : 0, [&] {
      const Fact<Bytes> value = record.source().ownersXattr(record, name);
      return Fact<std::string>{std::string(value->text()), value.known, value.unknown};
    });
  }
  putEnclosed(out, record, mask);
  putNames(out, record, mask);
  putXattrs(out, record, mask);
  record.causes = causesBefore | (record.causes & cause::kNotFinal);
}

void Snapshot::load(std::string_view bytes, const Mount& mount) {
  WireReader in(bytes);
  lustre::Identity& identity = facts.origin.identity;
  identity.role = in.get<lustre::Role>();
  identity.index = in.get<uint32_t>();
  identity.fsname = in.getText();
  facts.origin.name = in.getText();
  facts.origin.fsType = in.getText();
  facts.origin.mount = &mount;
  facts.number = in.get<uint32_t>();
  const std::string_view inode = in.getText().substr(0, facts.inode.size());
  facts.inode.fill(0);
  std::copy(inode.begin(), inode.end(), facts.inode.begin());

  getFact(in, facts.status);
  getFact(in, facts.space.size);
  getFact(in, facts.space.blocks);
  getFact(in, facts.symlinkTarget);
  getFact(in, facts.isEmptyDirectory);
  getFact(in, facts.entryCount);
  getFact(in, facts.ownedBlocks);
  getFact(in, facts.shardIndices);
  for (Fact<std::string>& value : facts.ownersXattrs) getFact(in, value);

  facts.enclosed.resize(in.getCount(sizeof(Cause)));
  for (Fact<bool>& verdict : facts.enclosed) getFact(in, verdict);
  facts.links.resize(in.getCount(sizeof(lustre::Fid)));
  for (Link& link : facts.links) link = {in.get<lustre::Fid>(), in.getText(), getCause(in)};
  facts.paths.resize(in.getCount(sizeof(uint32_t)));
  for (Path& path : facts.paths) path = {in.getText(), getCause(in), in.getText()};
  facts.start = nullptr;
  if (const auto number = in.get<uint32_t>(); number != 0) {
    if (!mount.starts || number > mount.starts->all().size() || facts.links.size() != 1)
      throw Damage("it has no such starting point");
    facts.start = &mount.starts->all()[number - 1];
  }

  getValue(in, facts.hasAllXattrs);
  facts.xattrs.resize(in.getCount(3 * sizeof(uint32_t)));
  for (ext4::Xattr& xattr : facts.xattrs) {
    xattr.index = in.get<uint8_t>();
    xattr.valueInode = in.get<uint32_t>();
    xattr.suffix = in.getText();
    xattr.stored = Bytes(in.getText());
  }
}

void Snapshot::open(Record& record) {
  record.reset(facts.origin, *this, ext4::Inode(facts.number, Bytes(facts.inode.data(), facts.inode.size())));
  record.xattrs().assign(facts.xattrs, facts.hasAllXattrs);
  if (facts.start != nullptr) record.seeFrom(*facts.start, 0);
}

Cause Snapshot::path(Record&, size_t index, const Link&, Buffer& out, Buffer& outline) {
  if (index >= facts.paths.size()) return cause::kPath;
  out.append(facts.paths[index].text);
  outline.append(facts.paths[index].outline);
  return facts.paths[index].unknown;
}

Fact<Bytes> Snapshot::ownersXattr(Record&, std::string_view name) {
  const auto& value =
      facts.ownersXattrs.at(static_cast<size_t>(std::ranges::find(kFileXattrs, name) - kFileXattrs.begin()));
  return {Bytes(value.value), value.known, value.unknown};
}

Fact<bool> Snapshot::isEnclosed(Record&, size_t index, const Link&, size_t slot) {
  const size_t slots = enclosureTestCount();
  return slot < slots ? facts.enclosed[index * slots + slot] : Fact<bool>::missing(cause::kPath);
}

Fact<bool> Snapshot::ownsBlock(Record&, uint64_t block) {
  const std::vector<uint64_t>& owned = facts.ownedBlocks.value;
  return Fact<bool>::unless(facts.ownedBlocks.unknown,
                            std::find(owned.begin(), owned.end(), block) != owned.end());
}

}  // namespace inoq
