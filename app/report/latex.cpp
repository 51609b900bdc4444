#include "app/report/latex.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include "app/report/latex_text.hpp"

namespace slotq::report {
namespace {

// A float cannot run over a page's end, so a table with more rows is a longtable.
constexpr std::size_t most_rows_of_a_float = 45;

std::string as_sentence(const std::string& text) { return text.empty() || text.ends_with('.') ? text : text + "."; }

std::string latex_row(const Columns& table, const std::vector<std::size_t>& used, const Columns::Row& row) {
  std::vector<std::string> cells;
  for (const std::size_t column : used) {
    const std::string& text = row.cells[column];
    const std::string cell = table.holds_numbers(column) ? latex_number(text) : latex_text(text);
    cells.push_back(row.verdict == "disagree" && !cell.empty() ? "\\textbf{\\boldmath " + cell + "}" : cell);
  }
  return boost::join(cells, " & ") + " \\\\\n";
}

// The footnotes whose marks the table has.
std::string latex_footnotes(const Columns& table, const Document& document) {
  std::string latex;
  for (const Section& section : document)
    for (const Block& block : section.blocks) {
      if (block.kind != Block::Kind::footnote) continue;
      const std::string mark = block.text.substr(0, block.text.find(' '));
      const auto has_mark = [&](const Columns::Row& row) { return row.cells.back().find(mark) != std::string::npos; };
      if (std::any_of(table.rows().begin(), table.rows().end(), has_mark)) latex += latex_text(block.text) + "\\par\n";
    }
  return latex.empty() ? "" : "\\par\\smallskip{\\footnotesize\\raggedright\n" + latex + "}\n";
}

std::string latex_table(const Columns& table, const std::string& caption, const std::string& footnotes) {
  const std::vector<std::size_t> used = table.used_columns();
  std::string alignment;
  for (const std::size_t column : used) alignment += table.holds_numbers(column) ? 'r' : 'l';
  const std::string head = "\\toprule\n" + latex_row(table, used, table.rows().front()) + "\\midrule\n";
  std::string body;
  for (std::size_t i = 1; i < table.rows().size(); ++i) body += latex_row(table, used, table.rows()[i]);
  if (table.rows().size() > most_rows_of_a_float)
    return fmt::format(
        "{{\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n\\begin{{longtable}}{{{0}}}\n\\caption{{{1}}}\\\\\n{2}"
        "\\endfirsthead\n{2}\\endhead\n{3}"
        "\\bottomrule\n\\end{{longtable}}}}\n{4}",
        alignment, caption, head, body, footnotes);
  return fmt::format(
      "\\begin{{table}}[htbp]\n\\centering\n\\caption{{{}}}\n\\smallskip\n"
      "\\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n\\begin{{tabular}}{{{}}}\n{}{}"
      "\\bottomrule\n\\end{{tabular}}}}\n{}\\end{{table}}\n",
      caption, alignment, head, body, footnotes);
}

}  // namespace

std::string latex_of(const Document& document) {
  std::string latex = "% Written by slotq. It needs \\usepackage{booktabs,graphicx,longtable}.\n";
  std::vector<std::string> summary;  // it goes into the first caption
  for (const Section& section : document) {
    std::vector<std::string> sentences;
    const Columns* table = nullptr;
    for (const Block& block : section.blocks) {
      if (block.table) table = &*block.table;
      if (!block.text.empty() && block.kind != Block::Kind::footnote)
        sentences.push_back(latex_text(as_sentence(block.text)));
    }
    if (section.role == Section::Role::summary) {
      summary = sentences;
    } else if (table != nullptr) {
      sentences.insert(sentences.begin(), summary.begin(), summary.end());
      summary.clear();
      latex += "\n" + latex_table(*table, boost::join(sentences, " "), latex_footnotes(*table, document));
    } else {
      for (const std::string& sentence : sentences) latex += "% " + sentence + "\n";
    }
  }
  return latex;
}

}  // namespace slotq::report
