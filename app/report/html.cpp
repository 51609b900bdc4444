#include "app/report/html.hpp"

#include <fmt/core.h>
#include "io/text.hpp"

namespace slotq::report {
namespace {

// A stored result may have anything as its verdict.
std::string class_of_verdict(const std::string& verdict) {
  return verdict == "agree" || verdict == "disagree" || verdict == "inconclusive" ? verdict : "";
}

std::string class_attribute(const std::string& css_class) {
  return css_class.empty() ? "" : " class=\"" + css_class + "\"";
}

std::string html_of(const Block& block) {
  switch (block.kind) {
    case Block::Kind::title:
      return html_element("p", block.text, "title");
    case Block::Kind::verdict:
      return html_element("p", block.text, "verdict " + class_of_verdict(block.verdict));
    case Block::Kind::footnote:
      return html_element("p", block.text, "footnote");
    case Block::Kind::table:
      return html_of(block.table.value(), block.text);
    case Block::Kind::paragraph:
      break;
  }
  return html_element("p", block.text);
}

}  // namespace

std::string html_text(std::string_view text) {
  std::string escaped;
  for (const char c : as_utf8(text)) {
    if (std::string_view("<>&\"'").find(c) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(c));
    } else {
      escaped += c != '\n' && static_cast<unsigned char>(c) < ' ' ? ' ' : c;
    }
  }
  return escaped;
}

std::string html_element(const std::string& tag, std::string_view text, const std::string& css_class) {
  return fmt::format("<{0}{1}>{2}</{0}>\n", tag, class_attribute(css_class), html_text(text));
}

std::string html_of(const Columns& table, const std::string& caption) {
  if (table.empty()) return "";
  const std::vector<std::size_t> used = table.used_columns();
  std::string html = "<div class=\"scrolls\"><table>\n" + (caption.empty() ? "" : html_element("caption", caption));
  for (const Columns::Row& row : table.rows()) {
    const bool is_heading = &row == &table.rows().front();
    html += fmt::format("{}<tr{}>", is_heading ? "<thead>" : "", class_attribute(class_of_verdict(row.verdict)));
    for (const std::size_t column : used)
      html += fmt::format("<{0}{1}>{2}</{0}>", is_heading ? "th" : "td",
                          class_attribute(table.holds_numbers(column) ? "number" : ""), html_text(row.cells[column]));
    html += is_heading ? "</tr></thead>\n<tbody>\n" : "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}

std::string html_of(const Section& section) {
  std::string html;
  for (const Block& block : section.blocks) html += html_of(block);
  return html;
}

// The colours are translucent, so that they also suit a dark notebook.
std::string html_style() {
  return R"(<style>
.slotq { line-height: 1.5; overflow-wrap: anywhere }
.slotq p { margin: .6em 0 }
.slotq .title { opacity: .75 }
.slotq .verdict { font-weight: 600; padding: .55em .8em; border-left: .35em solid #888; background: #8882 }
.slotq .verdict.agree { border-color: #009e73; background: #009e7320 }
.slotq .verdict.inconclusive { border-color: #e69f00; background: #e69f0028 }
.slotq .verdict.disagree { border-color: #d52b00; background: #d52b0024 }
.slotq .footnote { font-size: .9em }
.slotq .scrolls { overflow-x: auto; margin: 1em 0 }
.slotq table { border-collapse: collapse; font-size: .93em; font-variant-numeric: tabular-nums }
.slotq caption { caption-side: top; text-align: left; font-weight: 600; padding-bottom: .25em; white-space: nowrap }
.slotq th, .slotq td { padding: .22em .6em; text-align: left; white-space: nowrap; border-bottom: 1px solid #8884 }
.slotq th { border-bottom: 2px solid #888; vertical-align: bottom }
.slotq th, .slotq td:first-child { white-space: normal; overflow-wrap: normal }
.slotq td:first-child { min-width: 6em }
.slotq .number { text-align: right }
.slotq tr.inconclusive { background: #e69f0020 }
.slotq tr.disagree { background: #d52b0024; font-weight: 600 }
.slotq tr.disagree td:first-child { box-shadow: inset .3em 0 #d52b00 }
</style>
)";
}

}  // namespace slotq::report
