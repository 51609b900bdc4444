#include "app/report/rerun_command.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>
#include "app/report/columns.hpp"
#include "io/text.hpp"

namespace slotq::report {
namespace {

constexpr std::size_t widest_json_line = 100;

// A page cannot show control characters or bytes that are not UTF-8, so a word that has some is written as $'...'.
std::string shell_word(const std::string& text) {
  const auto is_plain = [](char c) {
    return is_ascii_letter(c) || is_ascii_digit(c) || std::string_view("_-+=.,:/@").find(c) != std::string_view::npos;
  };
  if (!text.empty() && std::all_of(text.begin(), text.end(), is_plain)) return text;
  if (is_utf8(text) && printable(text) == text) return "'" + boost::replace_all_copy(text, "'", "'\\''") + "'";
  std::string word = "$'";
  for (const char c : text)
    word += is_plain(c) ? std::string(1, c) : fmt::format("\\{:03o}", static_cast<unsigned char>(c));
  return word + "'";
}

// From --name=value. A value that is empty or starts with a dash keeps the sign, or it would not be taken for one.
std::string shell_flag(const std::string& flag) {
  const std::size_t equals = flag.find('=');
  if (equals == std::string::npos || equals + 1 == flag.size() || flag[equals + 1] == '-') return shell_word(flag);
  return shell_word(flag.substr(0, equals)) + " " + shell_word(flag.substr(equals + 1));
}

// Each part is on one line if it fits there.
std::string readable_json(const Json& json, const std::string& indent, bool may_break = true) {
  if (!json.is_structured()) return json.dump(-1, ' ', false, Json::error_handler_t::replace);
  const bool is_list_of_numbers = json.is_array() && !json.empty() && json.front().is_number();
  if (may_break && !indent.empty())
    if (std::string line = readable_json(json, indent, false);
        is_list_of_numbers || indent.size() + line.size() < widest_json_line)
      return line;
  const std::string inner = indent + "  ";
  std::vector<std::string> items;
  for (const auto& item : json.items())
    items.push_back((json.is_object() ? readable_json(item.key(), "") + ": " : "") +
                    readable_json(item.value(), inner, may_break));
  const std::string body =
      may_break ? "\n" + inner + boost::join(items, ",\n" + inner) + "\n" + indent : boost::join(items, ", ");
  return json.is_object() ? "{" + body + "}" : "[" + body + "]";
}

bool names_a_file(const std::string& path) {
  return !path.empty() && path != "-" && !path.starts_with("/dev/fd/") && !path.starts_with("/proc/") &&
         path != "/dev/stdin";
}

}  // namespace

RerunCommand rerun_command(const Json& result, const std::vector<std::string>& shown) {
  RerunCommand command{"slotq " + shell_word(result.at("command")), {}};
  std::string here_document;
  const Json& models = result.at("request").at("models");
  for (std::size_t i = 0; i < models.size(); ++i) {
    const std::string text = readable_json(Json::parse(models[i].at("text").get<std::string>()), "");
    std::string path = models[i].at("path");
    if (!names_a_file(path) && models.size() == 1) {
      command.line += " -";
      here_document = " <<'END'\n" + text + "\nEND";  // no line of JSON is a bare word
      continue;
    }
    if (!names_a_file(path)) path = fmt::format("model {}.json", i + 1);
    command.line += " " + shell_word(path.starts_with('-') ? "./" + path : path);
    command.files.push_back({path, text});
  }
  for (const Json& flag : result["request"].at("flags")) command.line += " " + shell_flag(flag);
  for (const std::string& name : shown) command.line += " " + shell_flag("--show=" + name);
  command.line += here_document;
  return command;
}

}  // namespace slotq::report
