#include "app/report/model_words.hpp"

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <boost/algorithm/string/replace.hpp>
#include <set>
#include "app/report/cells.hpp"
#include "app/report/columns.hpp"
#include "app/report/model_phrases.hpp"
#include "model/spelling.hpp"

namespace slotq::report {
namespace {

// A longer list is only counted, since the page also has the model file.
constexpr std::size_t longest_list_in_words = 160;  // characters

// Keys match in any letter case.
const Json& key_of(const Json& part, const std::string& key) {
  static const Json absent;
  if (!part.is_object()) return absent;
  for (const auto& item : part.items())
    if (lower_case(item.key()) == key) return item.value();
  return absent;
}

std::string type_of(const Json& part) { return lower_case(formatted(key_of(part, "type"), 0)); }

std::string joined_with_and(std::vector<std::string> words) {
  if (words.size() < 2) return words.empty() ? "" : words[0];
  const std::string last = words.back();
  words.pop_back();
  return comma_list(words) + " and " + last;
}

std::string value_in_words(const Json& value);

// Such as "Poisson, shifted by 1, with mean mu". The mean is that after the shift, so it comes last.
std::string law_in_words(const Json& law) {
  std::string words = term_of_law(type_of(law));
  std::vector<std::string> keys;
  for (const auto& item : law.items()) {
    const std::string key = lower_case(item.key());
    if (key == "shift") words += ", shifted by " + value_in_words(item.value()) + (law.size() > 2 ? "," : "");
    if (key == "shift" || key == "type") continue;
    constexpr std::size_t longest_symbol = 2;
    const std::string term = key.size() > longest_symbol || key == "of" ? term_of_law(key) : item.key() + " =";
    keys.push_back(term + " " + value_in_words(item.value()));
  }
  return keys.empty() ? words : words + " with " + joined_with_and(keys);
}

std::string value_in_words(const Json& value) {
  if (value.is_string()) return formula_mark + printable(value.get<std::string>()) + formula_mark;
  if (!value.is_structured()) return value.is_number() ? formatted(value, 15) : value.dump();
  if (!type_of(value).empty()) return law_in_words(value);
  std::vector<std::string> items;
  for (const auto& item : value.items())
    items.push_back((value.is_object() ? printable(item.key()) + ": " : "") + value_in_words(item.value()));
  const bool has_laws = std::any_of(value.begin(), value.end(), [](const Json& item) { return item.is_object(); });
  std::string words = "[" + boost::join(items, has_laws ? "; " : ", ") + "]";
  if (has_laws || value.is_object() || words.size() <= longest_list_in_words) return words;
  return fmt::format("given in the model file ({} {})", value.size(), value[0].is_array() ? "rows" : "values");
}

class ModelWords {
 public:
  explicit ModelWords(const Json& model)
      : is_continuous_(lower_case(formatted(key_of(model, "time"), 0)) == "continuous") {
    add_station(model, "", {{"time", "slotted"}, {"arrivals", nullptr}});
    const Json& further = key_of(model, "then");
    for (std::size_t i = 0; further.is_array() && i < further.size(); ++i) {
      const std::string station = fmt::format("Station {}", i + 2);
      add(station, fmt::format("Its arrivals are the departures of station {}.", i + 1));
      add_station(further[i], station, Json::object());
    }
    for (const auto& helper : key_of(model, "define").items())
      add("Helpers", value_in_words(helper.key() + " = " + formatted(helper.value(), 15)) + ".");
  }

  [[nodiscard]] const std::vector<DescribedPart>& parts() const { return parts_; }

 private:
  // `keys` has those that come first. The defaults are spelled out, since a reader may not know them.
  void add_station(const Json& station, const std::string& heading, Json keys) {
    static const std::set<std::string> told_elsewhere{"name", "params", "claims", "define", "then", "$schema"};
    const bool has_sizes = !key_of(key_of(station, "arrivals"), "size_column").is_null();
    keys.update(Json{{"service", has_sizes ? Json() : Json(1)},
                     {"servers", 1},
                     {"line", nullptr},
                     {"discipline", {{"type", "fifo"}}},
                     {"policy", nullptr},
                     {"capacity", "unbounded"}});
    for (const auto& item : station.items()) keys[lower_case(item.key())] = item.value();
    for (const auto& item : keys.items())
      if (!told_elsewhere.contains(item.key()) && !item.value().is_null())
        add_key(heading.empty() ? heading_for(item.key()) : heading, {"station"}, item.key(), item.value());
  }

  void add_part(const std::string& heading, const std::string& kind, const Json& part) {
    const std::string type = part.is_string() ? lower_case(part.get<std::string>()) : type_of(part);
    const std::string place = type.empty() ? kind : kind + ":" + type;
    if (const auto sentence = sentence_for(place)) {
      add(heading, for_this_time(*sentence));
    } else if (!part.is_object() || !type.empty()) {
      add(heading, part.is_object() ? "The type is " + type + "." : "It is " + value_in_words(part) + ".");
    }
    if (!part.is_object()) return;
    for (const auto& item : part.items())
      if (lower_case(item.key()) != "type") add_key(heading, {place, kind}, item.key(), item.value());
  }

  // Each kind of session and each class gets a heading of its own.
  void add_members(const std::string& kind, const Json& members) {
    for (std::size_t i = 0; i < members.size(); ++i) {
      const Json& name = key_of(members[i], "name");
      const std::string heading =
          sentence_for(kind).value_or(kind) + " " + (name.is_null() ? std::to_string(i + 1) : formatted(name, 15));
      for (const auto& item : members[i].items())
        if (lower_case(item.key()) != "name") add_key(heading, {kind}, item.key(), item.value());
    }
  }

  void add_key(const std::string& heading, const std::vector<std::string>& places, const std::string& key,
               const Json& value) {
    const std::string words = value_in_words(value);
    std::optional<std::string> known;
    for (const std::string& place : places)
      for (const std::string& ending : {"=" + lower_case(formatted(value, 15)), std::string()})
        if (!known) known = sentence_for(place + "." + lower_case(key) + ending);
    if (!known) return add(heading, fmt::format("The key “{}” is {}.", key, words));

    const std::string sentence = for_this_time(*known);
    const std::size_t open = sentence.find('{');
    if (open == std::string::npos) return add(heading, sentence);
    const std::size_t close = sentence.find('}');
    if (close == open + 1) return add(heading, sentence.substr(0, open) + words + sentence.substr(close + 1));
    if (open > 0) add(heading, sentence.substr(0, open - 1));
    const std::string kind = sentence.substr(open + 1, close - open - 1);
    if (value.is_array()) return add_members(kind, value);
    add_part(heading, kind, value);
  }

  [[nodiscard]] std::string for_this_time(std::string sentence) const {
    if (!is_continuous_) return sentence;
    boost::replace_all(sentence, "packet", "customer");
    boost::replace_all(sentence, "Packet", "Customer");
    boost::replace_all(sentence, " in slots", "");
    return sentence;
  }

  void add(const std::string& heading, const std::string& sentence) {
    const auto part = std::find_if(parts_.begin(), parts_.end(),
                                   [&](const DescribedPart& other) { return other.heading == heading; });
    if (part == parts_.end()) {
      parts_.push_back({heading, sentence});
    } else {
      part->text += " " + sentence;
    }
  }

  bool is_continuous_;
  std::vector<DescribedPart> parts_;
};

}  // namespace

std::vector<DescribedPart> model_in_words(const Json& model) { return ModelWords(model).parts(); }

}  // namespace slotq::report
