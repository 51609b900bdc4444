#include "app/report/page.hpp"

#include "app/report/cells.hpp"
#include "app/report/json_text.hpp"
#include "io/text.hpp"

namespace slotq::report {
namespace {

std::string html_text(const std::string& text) {
  std::string escaped;
  for (const char c : text)
    escaped += std::string_view("<>&\"'").find(c) != std::string_view::npos ? fmt::format("&#{};", static_cast<int>(c))
                                                                            : std::string(1, c);
  return escaped;
}

// As an image the picture can run nothing, and its ids cannot clash with another's.
std::string image_of(const std::string& svg) {
  std::string address = "data:image/svg+xml,";
  for (const char c : svg)
    address += is_ascii_letter(c) || is_ascii_digit(c) || c == '.' || c == ','
                   ? std::string(1, c)
                   : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return "<img alt=\"plot\" src=\"" + address + "\">\n";
}

std::string shell_word(const std::string& text) {
  std::string word = " '";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

// A path that starts with a dash would be taken for a flag. A model that came from no file goes to standard input.
std::string as_operand(const std::string& path) {
  if (path.empty() || path == "-") return "-";
  return path.starts_with('-') ? "./" + path : path;
}

}  // namespace

std::string to_page(const Json& result, const std::string& table, const std::vector<std::string>& pictures) {
  const std::string name = formatted(member(*points_of(result).at(0), "name"), 0);
  const std::string verdict = html_text(result.value("verdict", ""));
  std::string page = fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\"><meta "
      "charset=\"utf-8\"><title>{0}</title>\n<style>body{{font-family:sans-serif;max-width:62em;"
      "margin:2em auto;padding:0 "
      "1em}}pre{{background:#f5f5f5;padding:1em;overflow:auto}}img{{max-width:100%}}.agree{{color:#006b4e}}"
      ".disagree{{color:#b33f00}}</style>\n<h1>{0}</h1>\n",
      html_text(name.empty() ? "slotq result" : name));
  if (!verdict.empty()) page += fmt::format("<h2 class=\"{0}\">Verdict: {0}</h2>\n", verdict);
  page += "<pre>" + html_text(table) + "</pre>\n";
  for (const std::string& picture : pictures) page += image_of(picture);
  std::string command = "slotq" + shell_word(result.at("command"));
  for (const Json& model : result.at("request").at("models")) {
    page += "<h2>Model " + html_text(model.at("path")) + "</h2>\n<pre>" +
            html_text(to_text(Json::parse(model.at("text").get<std::string>()))) + "</pre>\n";
    command += shell_word(as_operand(model["path"]));
  }
  for (const Json& flag : result["request"].at("flags")) command += shell_word(flag);
  return page + "<h2>To run it again</h2>\n<pre>" + html_text(command) + "</pre>\n<p>slotq " +
         html_text(result.at("version")) + "</p></html>\n";
}

}  // namespace slotq::report
