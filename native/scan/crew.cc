#include "scan/crew.h"

#include <system_error>
#include <thread>

namespace inoq {

void runGuarded(Control& control, FunctionRef<void()> work) {
  try {
    work();
  } catch (const Stopped&) {
    return;
  } catch (const std::bad_alloc&) {
    control.fail("out of memory");
  } catch (const std::exception& error) {
    control.fail(error.what());
  }
}

Crew::Crew(Session& session, Mode mode, size_t threads, const Locale& locale)
    : session_(session), locale_(locale) {
  for (size_t i = 0; i < std::max<size_t>(threads, 1); ++i) workers_.emplace_back(session, mode);
}

void Crew::run(size_t most, FunctionRef<void(Worker&)> work) {
  const auto shift = [&](Worker* worker) {
    const Locale::Scope scope(locale_);
    runGuarded(session_.control, [&] { work(*worker); });
    runGuarded(session_.control, [&] { worker->pause(); });
  };
  {
    // A new thread allocates from a heap of its own, away from the plan that all of them read.
    const size_t count = std::min(most, workers_.size());
    std::vector<std::jthread> threads;
    for (size_t i = 0; count > 1 && i < count; ++i) {
      try {
        threads.emplace_back(shift, &workers_[i]);
      } catch (const std::system_error&) {
        break;  // The others take its share.
      }
    }
    if (threads.empty()) shift(&workers_.front());
  }
  session_.control.throwIfEnded();
}

}  // namespace inoq
