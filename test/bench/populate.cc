// Fills a mounted file system with a seeded tree, so that the kernel decides where everything goes.
// Usage: populate DIR mdt|ext|OST-INDEX FILES FILES-PER-DIRECTORY
// Every role sees the same tree: an OST gets the objects that the MDT's layouts name.
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <string>
#include <vector>

namespace {

// images.ts repeats these.
constexpr uid_t kRareUid = 4242;
constexpr const char* kRarePool = "flash";
constexpr uint32_t kOsts = 4;
constexpr time_t kNow = 1'750'000'000;

constexpr uint64_t kMiB = 1U << 20U;
constexpr uint32_t kOidsPerSequence = 0x20000;

int checked(int result, const std::string& what) {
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
  std::string pool;
  bool progressive = false;
  std::vector<Object> objects;
};

Bytes plainLayout(const File& file, uint32_t stripes, const std::vector<Object>& slots) {
  Bytes lov;
  lov.little(file.pool.empty() ? 0x0BD10BD0 : 0x0BD30BD0, 4).little(1, 4);
  lov.little(file.fid.oid, 8).little(file.fid.seq, 8).little(kMiB, 4).little(stripes, 2).zeros(2);
  if (!file.pool.empty()) lov.text(file.pool, 16);
  for (const Object& object : slots) lov.fid(object.fid).zeros(4).little(object.ost, 4);
  return lov;
}

// A progressive layout has one stripe for the first GiB, and a second component that no file reaches.
Bytes layout(const File& file) {
  Bytes first = plainLayout(file, static_cast<uint32_t>(file.objects.size()), file.objects);
  if (!file.progressive) return first;
  const Bytes second = plainLayout(file, kOsts, {{UINT32_MAX, {}}});
  const size_t split = 128 + first.data().size();
  Bytes lov;
  lov.little(0x0BD60BD0, 4)
      .little(split + second.data().size(), 4)
      .little(2, 4)
      .zeros(2)
      .little(2, 2)
      .zeros(16);
  lov.little(1, 4)
      .little(0x10, 4)
      .zeros(8)
      .little(1024 * kMiB, 8)
      .little(128, 4)
      .little(split - 128, 4)
      .zeros(16);
  lov.little(2, 4).zeros(4).little(1024 * kMiB, 8).little(UINT64_MAX, 8);
  return lov.little(split, 4)
      .little(second.data().size(), 4)
      .zeros(16)
      .text(first.data())
      .text(second.data());
}

class Populator {
 public:
  Populator(const std::string& role, int root, uint64_t files, uint64_t perDirectory)
      : mdt_(role == "mdt"),
        ost_(mdt_ || role == "ext" ? -1 : std::stoi(role)),
        root_(root),
        files_(files),
        children_(std::max<uint64_t>(1, files / perDirectory) + 1),
        fileCounts_(children_.size()) {}

  void run() {
    growTree();
    fill(0, root_, {0x200000007, 1}, 0);
  }

 private:
  uint64_t below(uint64_t limit) { return random_() % limit; }

  // A random recursive tree under a few top directories: most files lie 6 to 10 deep.
  void growTree() {
    const size_t directories = children_.size() - 1;
    const size_t tops = std::min<size_t>(directories, 40);
    for (size_t index = 1; index <= directories; index++) {
      children_.at(index <= tops ? 0 : 1 + below(index - 1)).push_back(index);
    }
    // The smaller of two draws makes directories of unequal sizes.
    for (uint64_t file = 0; file < files_; file++) {
      fileCounts_.at(1 + (std::min(below(directories), below(directories)) * 7919 % directories))++;
    }
  }

  Fid nextFid() {
    const uint64_t serial = fids_++;
    return {0x200000402 + (serial / kOidsPerSequence),
            static_cast<uint32_t>(1 + (serial % kOidsPerSequence))};
  }

  std::string nextName() {
    static constexpr std::array kStems = {"run",    "output", "sample", "checkpoint", "frame",
                                          "result", "mesh",   "job",    "analysis",   "part"};
    const std::string stem = kStems.at(below(kStems.size()));
    return stem + "_" + std::to_string(fids_);
  }

  File nextFile(uid_t owner) {
    static constexpr std::array kExtensions = {".h5",  ".dat", ".log",    ".nc",
                                               ".txt", ".py",  ".tar.gz", ".json"};
    File file;
    file.name = nextName();
    file.name += below(1000) == 0 ? ".core" : kExtensions.at(below(kExtensions.size()));
    file.fid = nextFid();
    file.uid = below(100) == 0 ? kRareUid : owner;
    file.size = below(uint64_t{256} << below(23));
    file.mtime = kNow - static_cast<time_t>(below(uint64_t{86400} << below(11)));
    // One in a hundred has both the pool and four stripes; others have one of the two.
    const uint64_t kind = below(100);
    file.pool = kind < 3 ? kRarePool : kind < 30 ? "disk" : "";
    file.progressive = kind >= 90;
    const uint32_t stripes = kind == 0 || kind == 3 || kind == 30 ? 4 : 1;
    const uint64_t firstOst = below(kOsts);
    for (uint32_t stripe = 0; stripe < stripes; stripe++) {
      const auto ost = static_cast<uint32_t>((firstOst + stripe) % kOsts);
      file.objects.push_back({ost, {0x280000400 + (uint64_t{0x40000000} * ost), ++objectIds_.at(ost)}});
    }
    return file;
  }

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
    const std::array<timespec, 2> times = {{{file.mtime, 0}, {file.mtime, 0}}};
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
      if (self.oid <= 32) checked(mkdirat(root_, directory.c_str(), 0755), directory);
      const int fd = create(root_, directory + "/" + std::to_string(self.oid));
      Bytes().little(0x8, 8).fid(self).store(fd, "trusted.lma");
      Bytes().fid(file.fid, stripe).little(kMiB, 4).little(stripes, 4).zeros(28).store(fd, "trusted.fid");
      const uint64_t lastRow = file.size % (stripes * kMiB);
      const uint64_t inLastRow = std::min(kMiB, lastRow - std::min(lastRow, stripe * kMiB));
      finish(fd, file, (file.size / (stripes * kMiB) * kMiB) + inLastRow);
    }
  }

  // NOLINTNEXTLINE(misc-no-recursion): as deep as the tree, about 25
  void fill(size_t index, int directory, Fid self, uid_t owner) {
    for (uint64_t count = 0; count < fileCounts_.at(index); count++) {
      const File file = nextFile(owner);
      ost_ < 0 ? writeFile(directory, self, file) : writeObjects(file);
    }
    for (const size_t child : children_.at(index)) {
      const std::string name = nextName();
      const Fid fid = nextFid();
      const uid_t childOwner = index == 0 || below(50) == 0 ? static_cast<uid_t>(1000 + below(200)) : owner;
      if (ost_ >= 0) {
        fill(child, directory, fid, childOwner);
        continue;
      }
      checked(mkdirat(directory, name.c_str(), 0755), name);
      const int fd = checked(openat(directory, name.c_str(), O_DIRECTORY), name);
      checked(fchown(fd, childOwner, childOwner / 10), name);
      identify(fd, fid, self, name);
      fill(child, fd, fid, childOwner);
      close(fd);
    }
  }

  bool mdt_;
  int ost_;
  int root_;
  uint64_t files_;
  std::vector<std::vector<size_t>> children_;
  std::vector<uint64_t> fileCounts_;
  std::mt19937_64 random_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): the tree must be the same every time
  uint64_t fids_ = 0;
  std::array<uint32_t, kOsts> objectIds_{};
};

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> args(argv, argv + argc);
  if (args.size() != 5) {
    std::fputs("usage: populate DIR mdt|ext|OST-INDEX FILES FILES-PER-DIRECTORY\n", stderr);
    return 2;
  }
  const int root = checked(open(args[1].c_str(), O_DIRECTORY), args[1]);
  Populator(args[2], root, std::stoull(args[3]), std::stoull(args[4])).run();
  return 0;
}
