#include "output/dates.h"

#include <array>
#include <cstdio>
#include <ctime>

namespace inoq {
namespace {

using Text = std::array<char, 256>;

std::tm localTime(Time time) {
  const std::time_t seconds = time.seconds;
  std::tm parts{};
  ::localtime_r(&seconds, &parts);
  return parts;
}

std::string_view format(Text& text, const char* pattern, const std::tm& parts) {
  return {text.data(), std::strftime(text.data(), text.size(), pattern, &parts)};
}

// Ten digits: GNU find adds a zero, so that scripts do not count on the width.
void appendFraction(Buffer& out, Time time) {
  const size_t start = out.size();
  out.appendNumber(Time::kNanosPerSecond + time.nanos % Time::kNanosPerSecond);
  const std::string digits(out.view().substr(start + 1));
  out.truncate(start);
  out.append('.');
  out.append(digits);
  out.append('0');
}

// The form of ctime(3), which is the same in every locale.
void appendCalendarTime(Buffer& out, Time time, bool wholeSeconds) {
  const std::tm parts = localTime(time);
  Text text;
  out.append(std::string_view("SunMonTueWedThuFriSat").substr(3 * static_cast<size_t>(parts.tm_wday), 3));
  out.append(' ');
  out.append(std::string_view("JanFebMarAprMayJunJulAugSepOctNovDec")
                 .substr(3 * static_cast<size_t>(parts.tm_mon), 3));
  out.append(format(text, " %e %H:%M:%S", parts));
  if (!wholeSeconds) appendFraction(out, time);
  out.append(format(text, " %Y", parts));
}

}  // namespace

void appendTime(Buffer& out, Time time, std::string_view letter, bool wholeSeconds) {
  if (letter.empty()) return appendCalendarTime(out, time, wholeSeconds);
  if (letter == "@") {
    out.appendNumber(time.seconds);
    if (!wholeSeconds) appendFraction(out, time);
    return;
  }
  const std::array<char, 3> directive{'%', letter[0], '\0'};
  Text storage;
  const std::string_view text =
      format(storage, letter == "+" ? "%Y-%m-%d+%T" : directive.data(), localTime(time));
  const size_t lastDigit = text.find_last_of("0123456789");
  if (std::string_view("+STX").find(letter[0]) == std::string_view::npos ||
      lastDigit == std::string_view::npos) {
    return out.append(text);
  }
  out.append(text.substr(0, lastDigit + 1));
  appendFraction(out, time);
  out.append(text.substr(lastDigit + 1));
}

void appendListingTime(Buffer& out, Time time, int64_t now) {
  constexpr int64_t kHour = 3600;
  const bool isRecent = time.seconds >= now - kHour * 24 * 30 * 6 && time.seconds <= now + kHour;
  Text text;
  out.append(format(text, isRecent ? "%b %e %H:%M" : "%b %e  %Y", localTime(time)));
}

}  // namespace inoq
