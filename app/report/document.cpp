#include "app/report/document.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <utility>
#include "model/spelling.hpp"

namespace slotq::report {

Section& Section::say(const std::string& text) { return say(Block::Kind::paragraph, text); }

Section& Section::say(Block::Kind kind, const std::string& text, const std::string& verdict) {
  if (!text.empty()) blocks.push_back({kind, text, verdict});
  return *this;
}

Section& Section::show(const std::string& caption, Columns table) {
  if (!table.empty()) blocks.push_back({.kind = Block::Kind::table, .text = caption, .table = std::move(table)});
  return *this;
}

std::string text_of(const Document& document) {
  std::string text;
  for (const Section& section : document) {
    if (!text.empty() && !section.blocks.empty()) text += '\n';
    for (const Block& block : section.blocks)
      text += block.table ? block.table->text()
                          : wrapped(block.text, block.kind == Block::Kind::footnote ? block.text.find(' ') + 1 : 2);
  }
  return text;
}

std::string Footnotes::mark(const std::string& text) {
  if (text.empty()) return "";
  if (positions_.emplace(text, footnotes_.size()).second) footnotes_.push_back({text});
  return label(positions_.at(text));
}

void Footnotes::extend_to(const std::string& text, const std::string& name) {
  std::vector<std::string>& unshown = footnotes_[positions_.at(text)].unshown;
  if (std::find(unshown.begin(), unshown.end(), name) == unshown.end()) unshown.push_back(name);
}

void Footnotes::add_to(Section& section, const View& view) const {
  for (std::size_t i = 0; i < footnotes_.size(); ++i) {
    std::string text = view.message(footnotes_[i].text);
    if (!footnotes_[i].unshown.empty())
      text += fmt::format("{} This also holds for {}.", text.ends_with('.') ? "" : ".", some_of(footnotes_[i].unshown));
    section.say(Block::Kind::footnote, label(i) + " " + text);
  }
}

std::string Footnotes::label(std::size_t position) const { return fmt::format("[{}{}]", prefix_, position + 1); }

std::string some_of(const std::vector<std::string>& names) {
  constexpr std::ptrdiff_t most_named = 4;
  if (std::ssize(names) <= most_named + 1) return comma_list(names);
  return fmt::format("{} and {} more", comma_list({names.begin(), names.begin() + most_named}),
                     std::ssize(names) - most_named);
}

}  // namespace slotq::report
