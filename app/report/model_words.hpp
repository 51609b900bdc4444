#pragma once

#include <string>
#include <vector>
#include "app/report/json.hpp"

namespace slotq::report {

// In a description, each formula or name from the model file stands between two of these, so that it can be set apart
// from the words. The file's own control characters are blanked out.
inline constexpr char formula_mark = '\x01';

struct DescribedPart {
  std::string heading;  // such as "Arrivals"
  std::string text;     // whole sentences
};

// A model file in words, part by part, with its formulas as they are written. Every key is mentioned, known or not,
// except for the name, the params and the claims, which a page has elsewhere.
std::vector<DescribedPart> model_in_words(const Json& model);

}  // namespace slotq::report
