#include "act/command.h"

#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <thread>

#include "act/child.h"
#include "act/processes.h"

namespace inoq {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

void require(int error) {
  if (error != 0) throw std::system_error(error, std::generic_category());
}

// A reader that has left is no reason to cut a command short.
bool mustStop(const Control& control) { return control.ending() >= Ending::kFailed; }

// Leaves the child to be reaped, so that its number is not given to another process.
siginfo_t awaitEnd(pid_t child, const Control& control) {
  const Clock::time_point start = Clock::now();
  siginfo_t end{};
  while (!mustStop(control)) {
    require(::waitid(P_PID, static_cast<id_t>(child), &end, WEXITED | WNOHANG | WNOWAIT) == 0 ? 0 : errno);
    if (end.si_pid != 0) break;
    std::this_thread::sleep_for(std::clamp<Clock::duration>((Clock::now() - start) / 16, 50us, 20ms));
  }
  return end;
}

bool readerHasLeft() {
  pollfd output{STDOUT_FILENO, 0, 0};
  return ::poll(&output, 1, 0) > 0;
}

}  // namespace

std::optional<int> runCommand(std::span<const std::string> words, const Surroundings& surroundings,
                              Control& control) {
  if (control.aborted()) return std::nullopt;
  const pid_t child = startChild(words, surroundings);
  const siginfo_t end = awaitEnd(child, control);
  const bool exited = end.si_code == CLD_EXITED;
  // A shell adds 128 to the number of a signal.
  const int signal = exited ? end.si_status - 128 : end.si_status;
  // Ctrl-C reaches the command before the scan hears of it, and must not pass for the command's answer.
  for (int naps = 0; naps < 10 && signal == SIGINT && !mustStop(control); ++naps)
    std::this_thread::sleep_for(10ms);

  const bool isCutShort = mustStop(control);
  if (isCutShort) endFamily(child);
  // A process that is stuck in the kernel outlasts even SIGKILL, and is not waited for.
  ::waitpid(child, nullptr, WNOHANG);
  if (isCutShort) return std::nullopt;
  if (exited) return end.si_status;
  if (signal == SIGPIPE && readerHasLeft()) {
    control.end(Ending::kClosed);
  } else {
    control.reportFailedAction(cat(words[0], " was ended by signal ", signal));
  }
  return std::nullopt;
}

size_t roomForArguments(std::span<const std::string> words) {
  // Larger batches save little, and leave longer between a file's check and its use.
  constexpr size_t kLargest = size_t{128} * 1024;
  // For the path of the program, an interpreter, and a command that adds to its environment.
  constexpr size_t kReserve = size_t{8} * 1024;
  size_t used = kReserve;
  for (char** variable = environ; *variable != nullptr; ++variable) used += costOfArgument(*variable);
  for (const std::string& word : words) used += costOfArgument(word);
  const auto limit = static_cast<size_t>(::sysconf(_SC_ARG_MAX));
  return std::min(kLargest, limit - std::min(limit, used));
}

}  // namespace inoq
