#include "act/processes.h"

#include <dirent.h>
#include <fcntl.h>

#include <array>
#include <charconv>
#include <chrono>
#include <csignal>
#include <map>
#include <memory>
#include <optional>
#include <thread>

#include "base/descriptor.h"
#include "base/errors.h"

namespace inoq {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

template <class Number>
std::optional<Number> numberIn(std::string_view text) {
  Number number = 0;
  const bool isNumber = std::from_chars(text.data(), text.data() + text.size(), number).ec == std::errc();
  return isNumber ? std::optional(number) : std::nullopt;
}

struct Process {
  pid_t id = 0;
  pid_t parent = 0;
  pid_t group = 0;
  uint64_t started = 0;  // tells it from a later process of the same number
};

// Empty if it has ended.
std::optional<Process> readProcess(pid_t id) {
  const Descriptor file(::open(cat("/proc/", id, "/stat").c_str(), O_RDONLY | O_CLOEXEC));
  std::array<char, 1024> text{};
  if (!file || ::read(file.get(), text.data(), text.size() - 1) <= 0) return std::nullopt;
  const std::string_view line = text.data();
  // Numbered as in proc(5). The second is a name, which may hold anything.
  const auto field = [line](int number) {
    size_t at = line.rfind(')');
    for (int passed = 2; passed < number; ++passed) at = line.find(' ', at) + 1;
    return line.substr(at);
  };
  if (field(3).starts_with('Z')) return std::nullopt;
  return Process{id, numberIn<pid_t>(field(4)).value_or(0), numberIn<pid_t>(field(5)).value_or(0),
                 numberIn<uint64_t>(field(22)).value_or(0)};
}

// Members are remembered, since a process loses its ancestry when its parent ends.
class Family {
 public:
  explicit Family(pid_t head) : head_(head) {}

  // Returns whether anyone was left to get it.
  bool signal(int number) {
    std::vector<Process> others;
    for (const pid_t id : numberedEntries("/proc")) {
      if (const auto process = readProcess(id)) others.push_back(*process);
    }
    const std::map<pid_t, uint64_t> earlier = std::exchange(members_, {});
    const auto joins = [&](const Process& process) {
      const auto known = earlier.find(process.id);
      const bool belongs = process.id == head_ || process.group == head_ ||
                           members_.contains(process.parent) ||
                           (known != earlier.end() && known->second == process.started);
      if (belongs) members_[process.id] = process.started;
      return belongs;
    };
    while (std::erase_if(others, joins) > 0) {
    }
    for (const auto& [id, started] : members_) ::kill(id, number);
    return !members_.empty();
  }

  // Repeats the signal until nobody is left, or the time is up.
  void persist(int number, Clock::duration time) {
    for (const auto deadline = Clock::now() + time; signal(number) && Clock::now() < deadline;) {
      std::this_thread::sleep_for(10ms);
    }
  }

 private:
  pid_t head_;
  std::map<pid_t, uint64_t> members_;
};

}  // namespace

std::vector<int> numberedEntries(const char* directory) {
  std::vector<int> numbers;
  const std::unique_ptr<DIR, int (*)(DIR*)> entries(::opendir(directory), ::closedir);
  while (const dirent* const entry = entries ? ::readdir(entries.get()) : nullptr) {
    if (const auto number = numberIn<int>(entry->d_name)) numbers.push_back(*number);
  }
  return numbers;
}

void endFamily(pid_t child) {
  Family family(child);
  family.signal(SIGTERM);
  family.persist(0, 300ms);
  family.persist(SIGKILL, 150ms);
}

}  // namespace inoq
