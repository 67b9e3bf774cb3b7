// The plain pieces that a text must hold to match a pattern. Whatever is in doubt is left out.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/vocabulary.h"

namespace inoq {

// The text holds at least one of these.
using Choice = std::vector<std::string>;

// With `foldCase` the pieces are ASCII, in lower case. These hold in an encoding where no byte of a longer
// character looks like ASCII.
std::vector<Choice> requiredByGlob(std::string_view glob, bool foldCase);
std::vector<Choice> requiredByRegex(std::string_view regex, RegexSyntax syntax, bool foldCase);

}  // namespace inoq
