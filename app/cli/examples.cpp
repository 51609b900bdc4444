#include "app/cli/examples.hpp"

#include <fmt/core.h>

#include <vector>

#include "app/report/columns.hpp"
#include "model/document.hpp"
#include "model/error.hpp"
#include "model/spelling.hpp"

namespace slotq::cli {
namespace {

struct Example {
  std::string_view file;
  std::string_view text;

  [[nodiscard]] bool is_model() const { return file.ends_with(".json"); }
  [[nodiscard]] std::string name() const { return std::string(is_model() ? file.substr(0, file.size() - 5) : file); }

  [[nodiscard]] std::string title() const {
    if (!is_model()) return "Data, which the examples that read them look for under this name";
    const Document model = parse_document(text);
    for (std::size_t i = 0; i < model.keys.size(); ++i)
      if (model.keys[i] == "name") return model.children[i].text;
    return "";
  }
};

constexpr Example examples[]{
#include "examples.inc"
};

}  // namespace

std::string list_of_examples() {
  report::Columns columns({"example", "what it is"}, "ll");
  for (const Example& example : examples) columns.add({example.name(), example.title()});
  return columns.text() + "\nTo run one: slotq examples gi-gi-1 | slotq run -\n";
}

std::string example_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Example& example : examples) {
    if (name == example.name() || name == example.file) return std::string(example.text);
    names.push_back(example.name());
  }
  throw InputError(
      fmt::format("there is no example \"{}\". {}slotq examples lists them.", name, did_you_mean(name, names)));
}

}  // namespace slotq::cli
