#pragma once

#include <optional>
#include <string>

namespace slotq::report {

// The vocabulary with which model_words.hpp describes a model. A key or a type that is not listed here is described
// in general terms, so a new part needs these lines only to read better.

// The sentence for "part", "part:type", "part.key", "part:type.key" or either of the last two with "=value". In it
// {} stands for the key's value, and {PART} for the sentences about a nested part.
std::optional<std::string> sentence_for(const std::string& place);

// The heading under which a key of a station stands; the key itself if it is not listed.
std::string heading_for(const std::string& key);

// The name of a type of distribution, or of one of its keys; the word itself if it is not listed.
std::string term_of_law(const std::string& word);

}  // namespace slotq::report
