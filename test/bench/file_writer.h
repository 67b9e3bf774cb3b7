// Writes the benchmark's files on a mounted file system, as an MDT, an OST or plain ext would hold them.
#pragma once

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

namespace bench {

constexpr uint64_t kMiB = 1U << 20U;
constexpr uint32_t kOidsPerSequence = 0x20000;

inline int checked(int result, const std::string& what) {
  if (result < 0) {
    std::perror(what.c_str());
    std::_Exit(1);
  }
  return result;
}

struct Fid {
  uint64_t seq;
  uint32_t oid;
};

class Bytes {
 public:
  Bytes& little(uint64_t value, unsigned size) {
    for (unsigned i = 0; i < size; i++) data_.push_back(static_cast<char>(value >> (8 * i)));
    return *this;
  }
  Bytes& big(uint64_t value, unsigned size) {
    for (unsigned i = size; i-- > 0;) data_.push_back(static_cast<char>(value >> (8 * i)));
    return *this;
  }
  Bytes& text(const std::string& value, size_t width = 0) {
    data_.append(value).append(std::max(width, value.size()) - value.size(), '\0');
    return *this;
  }
  Bytes& zeros(size_t size) { return text("", size); }
  Bytes& fid(Fid value, uint32_t version = 0) {
    return little(value.seq, 8).little(value.oid, 4).little(version, 4);
  }
  [[nodiscard]] const std::string& data() const { return data_; }
  void store(int fd, const char* name) const {
    checked(fsetxattr(fd, name, data_.data(), data_.size(), 0), name);
  }

 private:
  std::string data_;
};

struct Object {
  uint32_t ost;
  Fid fid;
};

struct File {
  std::string name;
  Fid fid{};
  uid_t uid = 0;
  uint64_t size = 0;
  time_t mtime = 0;
  time_t atime = 0;
  std::string pool;
  uint32_t components = 1;
  std::vector<Object> objects;
};

inline Bytes plainLayout(const File& file, uint32_t stripes, const std::vector<Object>& slots) {
  Bytes lov;
  lov.little(file.pool.empty() ? 0x0BD10BD0 : 0x0BD30BD0, 4).little(1, 4);
  lov.little(file.fid.oid, 8).little(file.fid.seq, 8).little(kMiB, 4).little(stripes, 2).zeros(2);
  if (!file.pool.empty()) lov.text(file.pool, 16);
  for (const Object& object : slots) lov.fid(object.fid).zeros(4).little(object.ost, 4);
  return lov;
}

// A progressive layout has objects for the first GiB, and further components that no file reaches.
inline Bytes layout(const File& file) {
  Bytes first = plainLayout(file, static_cast<uint32_t>(file.objects.size()), file.objects);
  if (file.components == 1) return first;
  const Bytes later = plainLayout(file, 4, {{UINT32_MAX, {}}});
  Bytes entries;
  Bytes parts;
  const size_t start = 32 + size_t{48} * file.components;
  for (uint32_t index = 0; index < file.components; index++) {
    const std::string& part = (index == 0 ? first : later).data();
    entries.little(index + 1, 4).little(index == 0 ? 0x10 : 0, 4).little(kMiB * 1024 * index, 8);
    entries.little(index + 1 == file.components ? UINT64_MAX : kMiB * 1024 * (index + 1), 8);
    entries.little(start + parts.data().size(), 4).little(part.size(), 4).zeros(16);
    parts.text(part);
  }
  Bytes lov;
  lov.little(0x0BD60BD0, 4).little(start + parts.data().size(), 4).little(2, 4).zeros(2);
  return lov.little(file.components, 2).zeros(16).text(entries.data()).text(parts.data());
}

class FileWriter {
 public:
  // `role` is mdt, ext or the index of an OST.
  FileWriter(const std::string& role, int root)
      : mdt_(role == "mdt"), ost_(mdt_ || role == "ext" ? -1 : std::stoi(role)), root_(root) {}

  [[nodiscard]] bool holdsNames() const { return ost_ < 0; }

  // Makes the directory under `nameNow`, and returns it open. Its link xattr says `parent` and `name`.
  [[nodiscard]] int makeDirectory(int within, const std::string& nameNow, const File& self,
                                  Fid parent) const {
    checked(mkdirat(within, nameNow.c_str(), 0755), nameNow);
    const int fd = checked(openat(within, nameNow.c_str(), O_DIRECTORY), nameNow);
    checked(fchown(fd, self.uid, self.uid / 10), nameNow);
    identify(fd, self.fid, parent, self.name);
    return fd;
  }

  // An OST gets the objects that the file has on it.
  void write(int directory, Fid parent, const File& file) const {
    holdsNames() ? writeFile(directory, parent, file) : writeObjects(file);
  }

 private:
  void identify(int fd, Fid self, Fid parent, const std::string& name) const {
    if (!mdt_) return;
    Bytes().zeros(8).fid(self).store(fd, "trusted.lma");
    Bytes link;
    link.little(0x11EAF1DF, 4).little(1, 4).little(42 + name.size(), 8).zeros(8);
    link.big(18 + name.size(), 2)
        .big(parent.seq, 8)
        .big(parent.oid, 4)
        .zeros(4)
        .text(name)
        .store(fd, "trusted.link");
  }

  static int create(int directory, const std::string& name) {
    return checked(openat(directory, name.c_str(), O_CREAT | O_EXCL | O_WRONLY, 0644), name);
  }

  static void finish(int fd, const File& file, uint64_t size) {
    const std::array<timespec, 2> times = {{{file.atime, 0}, {file.mtime, 0}}};
    if (size > 0) checked(ftruncate(fd, static_cast<off_t>(size)), file.name);
    checked(fchown(fd, file.uid, file.uid / 10), file.name);
    checked(futimens(fd, times.data()), file.name);
    close(fd);
  }

  void writeFile(int directory, Fid parent, const File& file) const {
    const int fd = create(directory, file.name);
    identify(fd, file.fid, parent, file.name);
    if (mdt_) {
      layout(file).store(fd, "trusted.lov");
      Bytes().little(4, 8).little(file.size, 8).little((file.size + 511) / 512, 8).store(fd, "trusted.som");
    }
    finish(fd, file, mdt_ ? 0 : file.size);
  }

  void writeObjects(const File& file) const {
    const uint64_t stripes = file.objects.size();
    for (uint32_t stripe = 0; stripe < stripes; stripe++) {
      const auto [ost, self] = file.objects[stripe];
      if (static_cast<int>(ost) != ost_) continue;
      const std::string directory = "d" + std::to_string(self.oid % 32);
      if (faccessat(root_, directory.c_str(), F_OK, 0) != 0)
        checked(mkdirat(root_, directory.c_str(), 0755), directory);
      std::array<char, 16> name{};
      std::to_chars(name.begin(), name.end() - 1, self.oid, 16);
      const int fd = create(root_, directory + "/" + name.data());
      Bytes().little(0x8, 8).fid(self).store(fd, "trusted.lma");
      Bytes().fid(file.fid, stripe).little(kMiB, 4).little(stripes, 4).zeros(28).store(fd, "trusted.fid");
      const uint64_t lastRow = file.size % (stripes * kMiB);
      const uint64_t inLastRow = std::min(kMiB, lastRow - std::min(lastRow, stripe * kMiB));
      finish(fd, file, (file.size / (stripes * kMiB) * kMiB) + inLastRow);
    }
  }

  bool mdt_;
  int ost_;
  int root_;
};

}  // namespace bench
