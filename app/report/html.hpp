#pragma once

#include <string>
#include <string_view>
#include "app/report/document.hpp"

namespace slotq::report {

// The text as valid UTF-8 in which nothing is markup, fit for an element or an attribute.
std::string html_text(std::string_view text);

// Such as <h2>text</h2>, with the text escaped.
std::string html_element(const std::string& tag, std::string_view text, const std::string& css_class = "");

// A row that disagrees or is inconclusive has that word as its class.
std::string html_of(const Columns& table, const std::string& caption = "");
std::string html_of(const Section& section);

// A style element for the above. Its rules hold only within an element of the class slotq, so it can go into a
// notebook.
std::string html_style();

}  // namespace slotq::report
