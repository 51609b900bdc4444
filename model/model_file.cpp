#include "model/model_file.hpp"

#include <algorithm>
#include <filesystem>

#include "io/file.hpp"
#include "io/text.hpp"
#include "model/document.hpp"
#include "model/error.hpp"
#include "model/formula/program.hpp"
#include "model/limits.hpp"
#include "model/read/definitions.hpp"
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

// It is added, as an empty one of this kind, if the object lacks it.
Document& member_of(Document& object, const std::string& key, Document::Kind kind) {
  for (std::size_t i = 0; i < object.keys.size(); ++i)
    if (lower_case(object.keys[i]) == key) return object.children[i];
  object.keys.push_back(key);
  return object.children.emplace_back(Document{.kind = kind});
}

// A head that is not valid is like no other. Reading the model then says what is wrong with it.
bool are_same_head(const std::string& first, const std::string& second) {
  try {
    return first == second || have_same_head(formula::helper_with_head(first), formula::helper_with_head(second));
  } catch (const InputError&) {
    return false;
  }
}

template <class Read>
auto read_part(const ModelFile& file, const Read& read) {
  return naming_file(file.path, [&] {
    const Document document = parse_document(file.text);
    ReadContext context;
    return read(Field(document, "", context));
  });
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
  Document& list = member_of(model, "measure", Document::Kind::array);
  if (list.kind != Document::Kind::array) list = {.kind = Document::Kind::array, .children = {list}};
  for (const std::string& name : names)
    if (std::none_of(list.children.begin(), list.children.end(),
                     [&](const Document& item) { return item.text == name; }))
      list.children.push_back({.kind = Document::Kind::string, .text = name});
  file.text = to_json_text(model);
  return file;
}

ModelFile with_helpers(ModelFile file, const std::vector<std::string>& helpers) {
  if (helpers.empty()) return file;
  Document model = parse_document(file.text);
  if (model.kind != Document::Kind::object) return file;  // reading it says what is wrong
  Document& define = member_of(model, "define", Document::Kind::object);
  if (define.kind != Document::Kind::object) return file;
  for (const std::string& helper : helpers) {
    const std::string head = helper.substr(0, helper.find('='));
    const auto is_replaced = [&](const std::string& key) { return are_same_head(key, head); };
    const auto position = std::find_if(define.keys.begin(), define.keys.end(), is_replaced) - define.keys.begin();
    if (position == std::ssize(define.keys)) {
      define.keys.emplace_back();
      define.children.emplace_back();
    }
    define.keys[position] = head;
    define.children[position] = {.kind = Document::Kind::string, .text = helper.substr(head.size() + 1)};
  }
  file.text = to_json_text(model);
  return file;
}

ModelFile with_key(ModelFile file, const std::string& key, const std::string& text) {
  Document model = parse_document(file.text);
  member_of(model, key, Document::Kind::string) = {.kind = Document::Kind::string, .text = text};
  file.text = to_json_text(model);
  return file;
}

Definitions definitions_in(const ModelFile& file) { return read_part(file, read_definitions); }

std::vector<std::string> claims_in(const ModelFile& file) { return read_part(file, read_claims); }

Model read_model(const ModelFile& file, const Overrides& overrides) {
  Model model =
      naming_file(file.path, [&] { return read_model(file.text, overrides, folder_of(file), file.cache.get()); });
  model.warnings.insert(model.warnings.begin(), file.warnings.begin(), file.warnings.end());
  return model;
}

}  // namespace slotq
