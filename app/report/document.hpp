#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>
#include "app/report/columns.hpp"

namespace slotq::report {

// A result for a person to read, as paragraphs and tables. The terminal, the page and LaTeX each set it in their own
// way.

// What a reader asks to see.
struct View {
  std::vector<std::string> names{};  // a sweep shows these metrics, and a single result adds them to its main figures
  bool all = false;                  // every figure, and the methods
  std::string way_to_all = "--all";  // how the reader asks for that; if it is empty, the document does not say
  std::function<std::string(const std::string&)> reword{};  // puts a message into the terms of another front end
  bool lists_methods_apart = false;  // as a page does, so that no row needs a mark for its method

  [[nodiscard]] bool marks_methods() const { return all && !lists_methods_apart; }
  [[nodiscard]] std::string message(const std::string& text) const { return reword ? reword(text) : text; }
};

struct Block {
  enum class Kind : std::uint8_t { title, verdict, paragraph, footnote, table };
  Kind kind = Kind::paragraph;
  std::string text{};     // for a table its caption, which the terminal leaves out
  std::string verdict{};  // agree, disagree or inconclusive, if the block states one
  std::optional<Columns> table{};
};

struct Section {
  enum class Role : std::uint8_t { summary, claim, figures, methods, remarks, effort };
  Role role;
  std::vector<Block> blocks{};

  // These three add nothing for an empty text or table.
  Section& say(const std::string& text);
  Section& say(Block::Kind kind, const std::string& text, const std::string& verdict = "");
  Section& show(const std::string& caption, Columns table);
};

using Document = std::vector<Section>;

// For a terminal, with a blank line between sections.
std::string text_of(const Document& document);

// Texts that several rows share, each with a mark of its own.
class Footnotes {
 public:
  explicit Footnotes(std::string prefix) : prefix_(std::move(prefix)) {}

  // Such as "[!2]"; nothing for an empty text.
  std::string mark(const std::string& text);
  [[nodiscard]] bool has(const std::string& text) const { return positions_.contains(text); }
  // The footnote, which must exist, also holds for a figure that has no row.
  void extend_to(const std::string& text, const std::string& name);

  void add_to(Section& section, const View& view) const;

 private:
  struct Footnote {
    std::string text;
    std::vector<std::string> unshown{};
  };

  [[nodiscard]] std::string label(std::size_t position) const;

  std::string prefix_;
  std::vector<Footnote> footnotes_;
  std::map<std::string, std::size_t> positions_;
};

// Such as "a, b, c and 4 more".
std::string some_of(const std::vector<std::string>& names);

}  // namespace slotq::report
