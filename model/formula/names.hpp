#pragma once

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

// How the names in a formula are spelled.
namespace slotq::formula {

// The bytes of the name that the text starts with, or 0. A name may hold full stops and @, as a metric's does. After
// either may stand one of the `words`, whatever its characters, as in delay.best-effort.mean.
std::size_t name_length(std::string_view text, const std::vector<std::string>& words);

// With Greek letters and subscripts written out: "lambda_1" for "λ₁".
std::string plain_spelling(std::string_view name);

// The entry of this name, or else one whose name has the same plain spelling.
template <class Map>
auto find_name(const Map& entries, const std::string& name) {
  if (const auto found = entries.find(name); found != entries.end()) return found;
  const std::string plain = plain_spelling(name);
  return std::find_if(entries.begin(), entries.end(),
                      [&](const auto& entry) { return plain_spelling(entry.first) == plain; });
}

}  // namespace slotq::formula
