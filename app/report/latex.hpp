#pragma once

#include <string>
#include "app/report/document.hpp"

namespace slotq::report {

// The document's tables as floats for \input, with their captions and footnotes. They compile with pdfLaTeX and the
// packages booktabs, graphicx and longtable.
std::string latex_of(const Document& document);

}  // namespace slotq::report
