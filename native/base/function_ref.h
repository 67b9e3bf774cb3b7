// A callback that borrows its callable, and so never allocates.
#pragma once

#include <type_traits>
#include <utility>

namespace inoq {

template <class Signature>
class FunctionRef;

template <class Result, class... Args>
class FunctionRef<Result(Args...)> {
 public:
  template <class Callable>
  FunctionRef(const Callable& callable)  // Implicit, so that a lambda can be passed as it is.
      : callable_(&callable), call_([](const void* stored, Args... args) -> Result {
          return (*static_cast<const Callable*>(stored))(std::forward<Args>(args)...);
        }) {}

  Result operator()(Args... args) const { return call_(callable_, std::forward<Args>(args)...); }

 private:
  const void* callable_;
  Result (*call_)(const void*, Args...);
};

}  // namespace inoq
