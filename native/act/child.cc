#include "act/child.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>
#include <system_error>
#include <vector>

#include "act/processes.h"
#include "base/assert.h"
#include "base/descriptor.h"
#include "base/errors.h"

namespace inoq {
namespace {

[[noreturn]] void throwErrno(int error = errno) { throw std::system_error(error, std::generic_category()); }

// Node raises the soft limit to the hard one before any code of ours runs, and keeps no note of it. The
// process that started us still has the one that it passed on.
rlimit callersFileLimit() {
  rlimit limit{};
  if (::getrlimit(RLIMIT_NOFILE, &limit) != 0) throwErrno();
  constexpr std::string_view kLabel = "Max open files";
  const Descriptor file(::open(cat("/proc/", ::getppid(), "/limits").c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 4096> bytes{};
  const ssize_t size = ::read(file.get(), bytes.data(), bytes.size());
  const std::string_view table(bytes.data(), static_cast<size_t>(std::max<ssize_t>(size, 0)));
  const size_t label = table.find(kLabel);
  const size_t value =
      label == std::string_view::npos ? label : table.find_first_not_of(' ', label + kLabel.size());
  rlim_t soft = 0;
  if (value < table.size() &&
      std::from_chars(&table[value], table.data() + table.size(), soft).ec == std::errc())
    limit.rlim_cur = std::min(limit.rlim_cur, soft);
  return limit;
}

// All that the child needs, since it may not allocate.
struct Launch {
  std::vector<char*> arguments;
  std::vector<int> strayDescriptors;
  rlimit files{};
  bool leadsGroup = false;
  int errorPipe = -1;
  int directory = -1;
  int input = -1;
};

[[noreturn]] void becomeCommand(const Launch& launch) {
  struct sigaction byDefault {};
  byDefault.sa_handler = SIG_DFL;
  for (int signal = 1; signal < NSIG; ++signal) ::sigaction(signal, &byDefault, nullptr);
  if (launch.leadsGroup) ::setpgid(0, 0);
  // Node marks these close-on-exec too.
  for (int fd = 0; fd <= STDERR_FILENO; ++fd) ::fcntl(fd, F_SETFD, 0);
  for (const int fd : launch.strayDescriptors) ::fcntl(fd, F_SETFD, FD_CLOEXEC);
  ::setrlimit(RLIMIT_NOFILE, &launch.files);
  sigset_t none{};
  ::sigemptyset(&none);
  ::sigprocmask(SIG_SETMASK, &none, nullptr);
  if (launch.input >= 0) ::dup2(launch.input, STDIN_FILENO);
  if (launch.directory < 0 || ::fchdir(launch.directory) == 0)
    ::execvp(launch.arguments[0], launch.arguments.data());
  const int error = errno;
  constexpr int kNotRun = 127;
  ::_exit(::write(launch.errorPipe, &error, sizeof error) < 0 ? kNotRun : 1);
}

// posix_spawn cannot set a limit, and fork would copy the page tables of a large scan for each command.
[[gnu::noinline]] pid_t forkInto(const Launch& launch) {
  // NOLINTBEGIN(clang-analyzer-security.insecureAPI.vfork,clang-analyzer-unix.Vfork)
  const pid_t child = ::vfork();
  if (child == 0) becomeCommand(launch);
  // NOLINTEND(clang-analyzer-security.insecureAPI.vfork,clang-analyzer-unix.Vfork)
  return child;
}

}  // namespace

pid_t startChild(std::span<const std::string> words, const Surroundings& surroundings) {
  INOQ_ASSERT(!words.empty());
  // A process group of its own holds on to all that the command starts, but would cut it off from a terminal.
  static const bool hasTerminal =
      static_cast<bool>(Descriptor(::open("/dev/tty", O_RDONLY | O_NONBLOCK | O_CLOEXEC)));
  static const rlimit files = callersFileLimit();

  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throwErrno();
  const Descriptor reader(ends[0]);
  Descriptor writer(ends[1]);
  const Descriptor input(surroundings.hasInput ? -1 : ::open("/dev/null", O_RDONLY | O_CLOEXEC));
  if (!surroundings.hasInput && !input) throwErrno();
  Launch launch{{},           numberedEntries("/proc/self/fd"), files,      !hasTerminal,
                writer.get(), surroundings.directory,           input.get()};
  std::erase_if(launch.strayDescriptors,
                [](int fd) { return fd <= STDERR_FILENO || ::fcntl(fd, F_GETFD) != 0; });
  for (const std::string& word : words) launch.arguments.push_back(const_cast<char*>(word.c_str()));
  launch.arguments.push_back(nullptr);
  for (int fd = 0; fd <= STDERR_FILENO; ++fd) {
    // Node's streams make a pipe non-blocking, which few commands can cope with.
    const int flags = ::fcntl(fd, F_GETFL);
    if (flags >= 0 && (flags & O_NONBLOCK) != 0) ::fcntl(fd, F_SETFL, flags & ~O_NONBLOCK);
  }

  // None of Node's handlers may run in the child while it shares our memory.
  sigset_t all{}, before{};
  ::sigfillset(&all);
  ::sigprocmask(SIG_SETMASK, &all, &before);
  const pid_t child = forkInto(launch);
  int error = errno;
  ::sigprocmask(SIG_SETMASK, &before, nullptr);
  if (child < 0) throwErrno(error);

  writer = Descriptor();
  if (TEMP_FAILURE_RETRY(::read(reader.get(), &error, sizeof error)) <= 0) return child;
  ::waitpid(child, nullptr, 0);
  throwErrno(error);
}

}  // namespace inoq
