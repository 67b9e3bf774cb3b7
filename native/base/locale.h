// Node never calls setlocale, so each thread adopts the user's locale for itself.
#pragma once

#include <langinfo.h>

#include <clocale>
#include <string>

namespace inoq {

class Locale {
 public:
  // An empty name means the environment's. A category that is not installed stays "C".
  explicit Locale(const std::string& name) : handle_(newlocale(LC_ALL_MASK, "C", nullptr)) {
    for (const int category : {LC_CTYPE_MASK, LC_COLLATE_MASK, LC_TIME_MASK}) {
      if (locale_t changed = newlocale(category, name.c_str(), handle_)) handle_ = changed;
    }
  }
  Locale(const Locale&) = delete;
  Locale& operator=(const Locale&) = delete;
  ~Locale() { freelocale(handle_); }

  // Makes the locale this thread's while it lives.
  class Scope {
   public:
    explicit Scope(const Locale& locale) : previous_(uselocale(locale.handle_)) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { uselocale(previous_); }

   private:
    locale_t previous_;
  };

 private:
  locale_t handle_;
};

}  // namespace inoq
