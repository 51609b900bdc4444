#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace slotq {

std::string lower_case(std::string_view text);

// The sentence `Did you mean "x"? ` for the nearest of the known words, or nothing if none is near.
std::string did_you_mean(std::string_view word, const std::vector<std::string>& known);

// "a, b, c".
std::string comma_list(const std::vector<std::string>& words);

// At most 80 bytes of it, for a message.
std::string shortened(const std::string& text);

}  // namespace slotq
