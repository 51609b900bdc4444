#include "model/model_file.hpp"

#include <algorithm>
#include <filesystem>

#include "io/file.hpp"
#include "io/text.hpp"
#include "model/document.hpp"
#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

template <class Read>
auto naming_file(const std::string& path, const Read& read) {
  const std::string prefix = path.empty() ? "" : path == "-" ? "standard input: " : path + ": ";
  try {
    return read();
  } catch (InputError& error) {
    error = InputError(prefix + error.what());  // which keeps the kind of error
    throw;
  }
}

std::string folder_of(const ModelFile& file) { return std::filesystem::path(file.path).parent_path(); }

void add_data_files(const Document& part, const std::string& folder, std::vector<std::string>& paths) {
  for (std::size_t i = 0; i < part.children.size(); ++i) {
    const Document& child = part.children[i];
    if (i < part.keys.size() && lower_case(part.keys[i]) == "file" && child.kind == Document::Kind::string)
      paths.push_back(std::filesystem::path(folder) / child.text);
    // The keys of a filter are the names of columns.
    if (i >= part.keys.size() || lower_case(part.keys[i]) != "where") add_data_files(child, folder, paths);
  }
}

std::string decoded(std::string bytes) {
  try {
    TextDecoder decoder;
    const std::string text = decoder.decode(std::move(bytes));
    return text + decoder.decode("");
  } catch (const InputError& error) {
    throw InputError(std::string("the model ") + error.what());
  }
}

}  // namespace

std::vector<std::string> data_files(const ModelFile& file) {
  std::vector<std::string> paths;
  add_data_files(parse_document(file.text), folder_of(file), paths);
  return paths;
}

ModelFile load_model_file(const std::string& path) { return model_file_of(path, read_file(path, limits::model_bytes)); }

ModelFile model_file_of(const std::string& path, std::string bytes) {
  return naming_file(path, [&] {
    const std::string text = decoded(std::move(bytes));
    ModelFile file{path, ""};
    try {
      file.text = to_json_text(parse_document(as_utf8(text)));
    } catch (const InputError& error) {
      if (is_utf8(text)) throw;
      throw InputError(std::string("the model is not UTF-8, so save it as that. Read as Windows-1252, ") +
                       error.what());
    }
    if (!is_utf8(text) && !is_ascii(file.text))
      file.warnings.emplace_back(
          "The model is not UTF-8, and was read as Windows-1252. If a name looks wrong, save it as UTF-8.");
    return file;
  });
}

ModelFile with_measures(ModelFile file, const std::vector<std::string>& names) {
  if (names.empty()) return file;
  Document model = parse_document(file.text);
  if (model.kind != Document::Kind::object) return file;  // reading it says what is wrong
  const auto is_measure = [](const std::string& key) { return lower_case(key) == "measure"; };
  const auto position = std::find_if(model.keys.begin(), model.keys.end(), is_measure) - model.keys.begin();
  if (position == std::ssize(model.keys)) {
    model.keys.emplace_back("measure");
    model.children.push_back({.kind = Document::Kind::array});
  }
  Document& list = model.children[position];
  if (list.kind != Document::Kind::array) list = {.kind = Document::Kind::array, .children = {list}};
  for (const std::string& name : names)
    if (std::none_of(list.children.begin(), list.children.end(),
                     [&](const Document& item) { return item.text == name; }))
      list.children.push_back({.kind = Document::Kind::string, .text = name});
  file.text = to_json_text(model);
  return file;
}

Model read_model(const ModelFile& file, const Overrides& overrides) {
  Model model = naming_file(file.path, [&] { return read_model(file.text, overrides, folder_of(file)); });
  model.warnings.insert(model.warnings.begin(), file.warnings.begin(), file.warnings.end());
  return model;
}

}  // namespace slotq
