#include "act/question.h"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <string>

#include "base/buffer.h"
#include "base/errors.h"
#include "output/escape.h"

namespace inoq {
namespace {

bool awaitReady(int fd, short event, const Control& control) {
  constexpr int kMilliseconds = 50;
  for (pollfd wanted{fd, event, 0}; !control.aborted();) {
    if (::poll(&wanted, 1, kMilliseconds) > 0) return true;
  }
  return false;
}

bool mayRetry(ssize_t result) { return result < 0 && (errno == EINTR || errno == EAGAIN); }

}  // namespace

bool userAgrees(std::string_view command, std::string_view path, const Control& control) {
  Buffer question;
  appendForTerminal(question, cat("< ", command, " ... ", path, " > ? "));
  for (std::string_view rest = question.view();
       !rest.empty() && awaitReady(STDERR_FILENO, POLLOUT, control);) {
    const ssize_t count = ::write(STDERR_FILENO, rest.data(), rest.size());
    if (count < 0 && !mayRetry(count)) break;
    if (count > 0) rest.remove_prefix(static_cast<size_t>(count));
  }
  // Byte by byte, since what follows the line is for the next question, or for a command.
  constexpr size_t kLongest = 256;
  std::string answer;
  for (char byte = 0; awaitReady(STDIN_FILENO, POLLIN, control);) {
    const ssize_t count = ::read(STDIN_FILENO, &byte, 1);
    if (mayRetry(count)) continue;
    if (count <= 0 || byte == '\n') return ::rpmatch(answer.c_str()) == 1;
    if (answer.size() < kLongest) answer.push_back(byte);
  }
  return false;
}

}  // namespace inoq
