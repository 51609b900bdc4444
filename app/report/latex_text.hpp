#pragma once

#include <string>
#include <string_view>

namespace slotq::report {

// The text with nothing left that LaTeX would act on or that pdfLaTeX lacks. Greek letters and the signs of formulas
// become mathematics, and a character without a glyph is given by its code point.
std::string latex_text(std::string_view text);

// A cell of a column of numbers, with true minus signs and powers of ten. Anything else in it is text.
std::string latex_number(const std::string& cell);

}  // namespace slotq::report
