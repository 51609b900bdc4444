#include "model/document.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <set>
#include <utility>

#include "io/classic_locale.hpp"
#include "io/text.hpp"
#include "model/error.hpp"
#include "model/limits.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

using nlohmann::json;

// In plain words, for what people often write. `position` counts the characters read.
std::string usual_fault(std::string_view text, std::size_t position) {
  constexpr const char* blanks = " \t\r\n";
  if (text.find_first_not_of(blanks) == std::string_view::npos)
    return R"(it is empty. A model needs at least {"arrivals": ...}.)";
  if (position < 2 || position > text.size()) return "";
  const std::size_t before = text.find_last_of(":,[ \t\r\n", position - 2);
  const std::string word =
      lower_case(text.substr(std::min(text.size(), text.find_first_not_of(":,[- \t\r\n", before + 1)), 3));
  if (word == "nan" || word == "inf") return "NaN and Infinity are no numbers here. Write a finite one.";
  const std::size_t last = text.find_last_not_of(blanks, position - 2);
  if ((text[position - 1] == '}' || text[position - 1] == ']') && last != std::string_view::npos && text[last] == ',')
    return "a comma follows the last entry. Remove it.";
  return "";
}

class DocumentBuilder : public json::json_sax_t {
 public:
  explicit DocumentBuilder(std::string_view text) : text_(text) {}

  Document take() { return std::move(root_); }

  bool null() override { return add({.kind = Document::Kind::null, .text = "null"}); }
  bool boolean(bool value) override { return add({.kind = Document::Kind::boolean, .text = value ? "true" : "false"}); }
  bool number_integer(json::number_integer_t value) override { return whole(value); }
  bool number_unsigned(json::number_unsigned_t value) override { return whole(value); }
  // The lexer puts the decimal mark of localeconv() into the text. All threads share that function's answer, so the
  // mark may be that of another thread's locale, and the lexer's value may be wrong.
  bool number_float(double /*value*/, const std::string& token) override {
    std::string text = token;
    const std::size_t mark = text.find_first_not_of("0123456789+-eE");
    if (mark != std::string::npos) text[mark] = '.';
    return add({.kind = Document::Kind::number, .text = text, .number = leading_number(text.c_str()).value});
  }
  bool string(std::string& value) override { return add({.kind = Document::Kind::string, .text = std::move(value)}); }
  bool binary(json::binary_t& /*value*/) override { return false; }
  bool start_object(std::size_t /*size*/) override { return open(Document::Kind::object); }
  bool start_array(std::size_t /*size*/) override { return open(Document::Kind::array); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(std::string& name) override {
    open_.back().document.keys.push_back(name);
    if (!open_.back().keys.insert(name).second) throw ModelError(path(), "is given twice. Keep one of the two.");
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/, const json::exception& error) override {
    std::string reason = error.what();
    reason.erase(0, reason.find("] ") + 2);
    if (const std::string fault = usual_fault(text_, position); !fault.empty() && reason.starts_with("parse error"))
      reason.replace(reason.find(": ") + 2, std::string::npos, fault);
    if (reason.size() > 300) reason.replace(300, std::string::npos, "...");
    const std::string place = path();
    throw InputError(fmt::format("the model is not valid JSON{}: {}", place.empty() ? "" : " near " + place, reason));
  }

 private:
  struct Open {
    Document document;
    std::set<std::string> keys{};
  };

  template <class Integer>
  bool whole(Integer value) {
    return add({.kind = Document::Kind::number, .text = std::to_string(value), .number = static_cast<double>(value)});
  }

  bool add(Document value) {
    if (open_.empty()) {
      root_ = std::move(value);
    } else {
      open_.back().document.children.push_back(std::move(value));
    }
    return true;
  }

  bool open(Document::Kind kind) {
    if (open_.size() == limits::nesting)
      throw InputError(fmt::format("the model is nested more than {} deep, which is the limit.", limits::nesting));
    open_.push_back({.document = {.kind = kind}});
    return true;
  }

  bool close() {
    Document finished = std::move(open_.back().document);
    open_.pop_back();
    return add(std::move(finished));
  }

  [[nodiscard]] std::string path() const {
    std::string text;
    for (const Open& level : open_) {
      const Document& parent = level.document;
      if (parent.kind == Document::Kind::array) text += fmt::format("[{}]", parent.children.size());
      if (!parent.keys.empty()) text += (text.empty() ? "" : ".") + parent.keys.back();
    }
    return text;
  }

  std::string_view text_;
  Document root_;
  std::vector<Open> open_;
};

std::string json_string(const std::string& text) {
  return json(text).dump(-1, ' ', false, json::error_handler_t::replace);
}

}  // namespace

Document parse_document(std::string_view text) {
  if (text.size() > limits::model_bytes)
    throw InputError(fmt::format("the model is larger than {} MiB, which is the limit.", limits::model_bytes >> 20));
  const ClassicLocale classic;
  DocumentBuilder builder(text);
  json::sax_parse(text, &builder, json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true);
  return builder.take();
}

std::string to_json_text(const Document& document) {
  if (document.kind == Document::Kind::string) return json_string(document.text);
  if (document.kind != Document::Kind::array && document.kind != Document::Kind::object) return document.text;
  std::string text;
  for (std::size_t i = 0; i < document.children.size(); ++i) {
    if (i > 0) text += ',';
    if (document.kind == Document::Kind::object) text += json_string(document.keys[i]) + ':';
    text += to_json_text(document.children[i]);
  }
  return document.kind == Document::Kind::array ? '[' + text + ']' : '{' + text + '}';
}

}  // namespace slotq
