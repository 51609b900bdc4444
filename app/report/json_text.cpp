#include "app/report/json_text.hpp"

namespace slotq::report {
namespace {

void append_json(const Json& json, const std::string& indent, std::string& text) {
  const auto flat = [](const Json& value) { return value.dump(-1, ' ', false, Json::error_handler_t::replace); };
  if (!json.is_structured() || json.empty() ||
      (json.is_array() && !json.front().is_structured() && !json.front().is_string())) {
    text += flat(json);
    return;
  }
  text += json.is_object() ? "{" : "[";
  for (auto item = json.begin(); item != json.end(); ++item) {
    text += (item == json.begin() ? "\n  " : ",\n  ") + indent;
    if (json.is_object()) text += flat(item.key()) + ": ";
    append_json(*item, indent + "  ", text);
  }
  text += "\n" + indent + (json.is_object() ? "}" : "]");
}

}  // namespace

std::string to_text(const Json& json) {
  std::string text;
  append_json(json, "", text);
  return text + "\n";
}

}  // namespace slotq::report
