// Fills a mounted file system with a seeded tree, so that the kernel decides where everything goes.
// Usage: populate DIR fresh|aged mdt|ext|OST-INDEX FILES DIRECTORIES
//        populate TOP-OF-AN-MDT index
// Every role sees the same tree: an OST gets the objects that the MDT's layouts name.
#include <numeric>
#include <random>

#include "file_writer.h"
#include "index_writer.h"

namespace bench {
namespace {

// images.ts repeats these.
constexpr uid_t kRareUid = 4242;
constexpr const char* kRarePool = "flash";
constexpr uint32_t kFreshOsts = 4, kAgedOsts = 8;
constexpr time_t kNow = 1'750'000'000;

constexpr time_t kDay = 86400;
constexpr Fid kRootFid{0x200000007, 1};

// The names, owners and layouts of files, the same in every run.
class Inventor {
 public:
  explicit Inventor(uint32_t osts) : objectIds_(osts) {}

  uint64_t below(uint64_t limit) { return random_() % limit; }

  File nextDirectory() {
    File directory;
    directory.name = nextName();
    directory.fid = nextFid();
    return directory;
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
    file.atime = file.mtime;
    // One in a hundred has both the pool and four stripes; others have one of the two.
    const uint64_t kind = below(100);
    file.pool = kind < 3 ? kRarePool : kind < 30 ? "disk" : "";
    file.components = kind >= 90 ? 2 : 1;
    const uint32_t stripes = kind == 0 || kind == 3 || kind == 30 ? 4 : 1;
    const uint64_t firstOst = below(objectIds_.size());
    for (uint32_t stripe = 0; stripe < stripes; stripe++) {
      const auto ost = static_cast<uint32_t>((firstOst + stripe) % objectIds_.size());
      file.objects.push_back({ost, {0x280000400 + (uint64_t{0x40000000} * ost), ++objectIds_.at(ost)}});
    }
    return file;
  }

 private:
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

  std::mt19937_64 random_{1};  // NOLINT(cert-msc32-c,cert-msc51-cpp): the tree must be the same every time
  uint64_t fids_ = 0;
  std::vector<uint32_t> objectIds_;
};

// A random recursive tree under a few top directories: most files lie 6 to 10 deep. Directory 0 is the root.
struct Shape {
  Shape(Inventor& inventor, uint64_t files, size_t directories, size_t tops)
      : parents(directories + 1), fileCounts(directories + 1) {
    for (size_t index = tops + 1; index <= directories; index++)
      parents[index] = 1 + inventor.below(index - 1);
    // The smaller of two draws makes directories of unequal sizes.
    for (uint64_t file = 0; file < files; file++) {
      const uint64_t draw = std::min(inventor.below(directories), inventor.below(directories));
      fileCounts.at(1 + (draw * 7919 % directories))++;
    }
  }

  std::vector<size_t> parents;  // each comes before its children
  std::vector<uint64_t> fileCounts;
};

// Written from the top down, so that each file follows its ancestors in the table.
class FreshTree {
 public:
  FreshTree(const FileWriter& writer, uint64_t files, size_t directories)
      : writer_(writer), shape_(inventor_, files, directories, 40), children_(directories + 1) {
    for (size_t index = 1; index <= directories; index++) children_[shape_.parents[index]].push_back(index);
  }

  // NOLINTNEXTLINE(misc-no-recursion): as deep as the tree, about 25
  void fill(size_t index, int directory, Fid self, uid_t owner) {
    for (uint64_t count = 0; count < shape_.fileCounts[index]; count++)
      writer_.write(directory, self, inventor_.nextFile(owner));
    for (const size_t child : children_[index]) {
      File next = inventor_.nextDirectory();
      next.uid =
          index == 0 || inventor_.below(50) == 0 ? static_cast<uid_t>(1000 + inventor_.below(200)) : owner;
      const int fd = writer_.holdsNames() ? writer_.makeDirectory(directory, next.name, next, self) : -1;
      fill(child, fd, next.fid, next.uid);
      if (fd >= 0) close(fd);
    }
  }

 private:
  const FileWriter& writer_;
  Inventor inventor_{kFreshOsts};
  Shape shape_;
  std::vector<std::vector<size_t>> children_;
};

// As after years of use. Directories are made in a random order, each with its files, and only then put
// together. A third of the files are then moved, and a quarter of all inodes are freed.
class AgedTree {
 public:
  AgedTree(const FileWriter& writer, int root, uint64_t files, size_t directories)
      : writer_(writer), root_(root), shape_(inventor_, files, directories, 200) {
    directories_.push_back({});
    directories_[0].fid = kRootFid;
    for (size_t index = 1; index <= directories; index++) {
      File& directory = directories_.emplace_back(inventor_.nextDirectory());
      const size_t parent = shape_.parents[index];
      directory.uid = parent == 0 ? static_cast<uid_t>(999 + index) : directories_[parent].uid;
      if (parent == 0) directory.name = "user" + std::to_string(999 + index).substr(1);
    }
  }

  void write() {
    std::vector<size_t> order(directories_.size() - 1);
    std::iota(order.begin(), order.end(), 1);
    for (size_t left = order.size(); left > 1; left--)
      std::swap(order[left - 1], order[inventor_.below(left)]);
    if (writer_.holdsNames()) checked(mkdirat(root_, kLoose, 0755), kLoose);
    for (const size_t index : order) fill(index);
    if (!writer_.holdsNames()) return;
    for (const auto& [from, to] : moves_) move(from, to);
    for (const std::string& path : removals_) checked(unlinkat(root_, path.c_str(), 0), path);
    for (size_t index = order.size(); index > 0; index--) {
      const size_t parent = shape_.parents[index];
      move(loosePath(index), (parent == 0 ? "." : loosePath(parent)) + "/" + directories_[index].name);
    }
    checked(unlinkat(root_, kLoose, AT_REMOVEDIR), kLoose);
  }

 private:
  static constexpr const char* kLoose = "loose";

  static std::string loosePath(size_t index) { return std::string(kLoose) + "/" + std::to_string(index); }

  void move(const std::string& from, const std::string& to) const {
    checked(renameat(root_, from.c_str(), root_, to.c_str()), from);
  }

  File nextFile(size_t directory) {
    File file = inventor_.nextFile(directories_[directory].uid);
    // Eight components do not fit in an inode.
    if (file.components > 1) file.components = 8;
    // 45 in a hundred were last read more than 300 days ago.
    file.atime = kNow - static_cast<time_t>(inventor_.below(547 * kDay));
    file.mtime = std::min(file.mtime, file.atime);
    return file;
  }

  void fill(size_t index) {
    const File& self = directories_[index];
    const std::string path = loosePath(index);
    const Fid parent = directories_[shape_.parents[index]].fid;
    const int fd = writer_.holdsNames() ? writer_.makeDirectory(root_, path, self, parent) : -1;
    for (uint64_t kept = 0; kept < shape_.fileCounts[index];) {
      const File file = nextFile(index);
      const bool isRemoved = inventor_.below(1000) < 265;
      const size_t home =
          !isRemoved && inventor_.below(3) == 0 ? 1 + inventor_.below(directories_.size() - 1) : index;
      if (writer_.holdsNames() || !isRemoved) writer_.write(fd, directories_[home].fid, file);
      if (isRemoved) removals_.push_back(path + "/" + file.name);
      if (home != index) moves_.emplace_back(path + "/" + file.name, loosePath(home) + "/" + file.name);
      kept += isRemoved ? 0 : 1;
    }
    if (fd >= 0) close(fd);
  }

  const FileWriter& writer_;
  int root_;
  Inventor inventor_{kAgedOsts};
  Shape shape_;
  std::vector<File> directories_;
  std::vector<std::pair<std::string, std::string>> moves_;
  std::vector<std::string> removals_;
};

}  // namespace
}  // namespace bench

int main(int argc, char** argv) {
  using namespace bench;
  const std::vector<std::string> args(argv, argv + argc);
  if (args.size() == 3 && args[2] == "index") return IndexWriter(args[1]).write(), 0;
  if (args.size() != 6) {
    std::fputs("usage: populate DIR fresh|aged mdt|ext|OST-INDEX FILES DIRECTORIES\n", stderr);
    return 2;
  }
  const int root = checked(open(args[1].c_str(), O_DIRECTORY), args[1]);
  const FileWriter writer(args[3], root);
  const uint64_t files = std::stoull(args[4]);
  const size_t directories = std::stoull(args[5]);
  if (args[2] == "aged") {
    AgedTree(writer, root, files, directories).write();
  } else {
    FreshTree(writer, files, directories).fill(0, root, kRootFid, 0);
  }
  return 0;
}
