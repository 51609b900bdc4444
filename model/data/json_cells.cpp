#include "model/data/json_cells.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/classic_locale.hpp"
#include "model/data/candidates.hpp"
#include "model/data/time_cell.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

struct JsonMember {
  std::string key;   // with those of the objects around it
  std::string text;  // a number keeps its digits
};

// Lists the members of one object. What a list holds is passed over.
class MemberCollector final : public nlohmann::json_sax<nlohmann::json> {
 public:
  explicit MemberCollector(std::vector<JsonMember>& members) : members_(members) { members_.clear(); }

  [[nodiscard]] std::size_t fault_at() const { return fault_at_; }

  bool null() override { return add("null"); }
  bool boolean(bool value) override { return add(value ? "true" : "false"); }
  bool number_integer(number_integer_t value) override { return add(std::to_string(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(std::to_string(value)); }
  bool number_float(number_float_t /*value*/, const string_t& text) override { return add(text); }
  bool binary(binary_t& /*value*/) override { return false; }

  bool string(string_t& text) override {
    text.erase(text.find_last_not_of(' ') + 1);
    return add(text.erase(0, text.find_first_not_of(' ')));
  }

  bool key(string_t& name) override {
    if (passed_over_ == 0) key_.replace(starts_.back(), std::string::npos, name);
    return true;
  }

  bool start_object(std::size_t /*size*/) override {
    constexpr std::size_t longest_key = 1000;  // each member inside the object would get a copy of it
    if (passed_over_ > 0 || key_.size() > longest_key) {
      ++passed_over_;
      return true;
    }
    if (!starts_.empty()) key_ += '.';
    starts_.push_back(key_.size());
    return true;
  }

  bool end_object() override {
    if (passed_over_ > 0) {
      --passed_over_;
    } else {
      starts_.pop_back();
    }
    return true;
  }

  bool start_array(std::size_t /*size*/) override {
    const bool is_member = add("[...]");
    ++passed_over_;
    return is_member;
  }

  bool end_array() override {
    --passed_over_;
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::json::exception& /*error*/) override {
    fault_at_ = position;
    return false;
  }

 private:
  // False for a value that stands in no object.
  bool add(const std::string& text) {
    if (passed_over_ == 0) members_.push_back({key_, text});
    return !starts_.empty();
  }

  std::vector<JsonMember>& members_;
  std::string key_;
  std::vector<std::size_t> starts_;  // where the last part of the key starts, for each open object
  std::size_t passed_over_ = 0;      // the open lists, and the objects in them
  std::size_t fault_at_ = 1;
};

bool is_json_comment(std::string_view line) { return line.starts_with("//") || is_comment(line, true); }

// A filter's key is a name here, also if it is all digits.
std::string key_of(const ColumnName& name) {
  return name.index() == 0 ? std::to_string(std::get<std::size_t>(name) + 1) : std::get<std::string>(name);
}

class JsonCells final : public Cells {
 public:
  JsonCells(const DataColumn& column, Digest* digest) : Cells(column, digest) {
    if (decimal_mark_ == 0) decimal_mark_ = '.';
    for (const std::optional<ColumnName>& name : {column.values, column.labels, column.sizes})
      if (name && name->index() == 0)
        refuse(0, fmt::format("is JSON Lines, whose keys have no order, so it has no column {}. Name the key.",
                              key_of(*name)));
    if (column.values) values_ = key_of(*column.values);
  }

 private:
  bool find_row() override {
    while (const std::optional<std::string_view> line = lines_.next()) {
      if (is_json_comment(*line)) continue;
      line_ = lines_.number();
      parse(*line);
      const auto is_passed = [&](const RowFilter& filter) {
        return passes(filter, text_or_none(key_of(filter.column)));
      };
      if (!std::all_of(column_.where.begin(), column_.where.end(), is_passed)) continue;
      if (!values_) values_ = only_key(*line);
      if (account_.column.index() == 0) account_.column = required(*values_).key;
      chosen_ = {.value = required(*values_).text, .label = {}, .size = {}, .date = {}};
      if (column_.labels) chosen_.label = required(key_of(*column_.labels)).text;
      if (column_.sizes) chosen_.size = required(key_of(*column_.sizes)).text;
      if (column_.holds == Holds::times && lower_case(*values_) != "date") choose_date();
      return true;
    }
    return false;
  }

  // The first row shows under which keys the dates of times of day may stand.
  void find_dates() {
    has_sought_dates_ = true;
    const std::optional<TimeCell> time = parse_time(chosen_.value);
    if (!time || time->form != ValueForm::time_of_day || !text_or_none(date_key_).empty()) return;
    if (const std::optional<TimeCell> day = parse_time(text_or_none("day")); day && day->clock_fields == 0) {
      date_key_ = "day";
      return;
    }
    for (const JsonMember& member : members_)
      if (!day_mark(member.text).empty() || names_a_day(member.key))
        other_dates_.emplace_back(member.key, OtherDates{.name = fmt::format("the key {}", quoted_cell(member.key)),
                                                         .is_named = names_a_day(member.key)});
  }

  void choose_date() {
    if (!has_sought_dates_) find_dates();
    chosen_.date = text_or_none(date_key_);
    for (auto& [key, dates] : other_dates_) watch(dates, text_or_none(key));
  }

  void parse(std::string_view line) {
    const ClassicLocale classic;
    MemberCollector collector(members_);
    if (nlohmann::json::sax_parse(line, &collector)) return;
    if (MemberCollector again(members_); !is_utf8(line) && nlohmann::json::sax_parse(as_utf8(line), &again)) return;
    refuse_cell(line,
                fmt::format("is not one whole JSON object; the fault is near character {}. Correct it, and put each "
                            "object on a line of its own, as jq -c does.",
                            collector.fault_at()));
  }

  // In any letter case, unless one has just this spelling.
  [[nodiscard]] const JsonMember* find(const std::string& key) const {
    for (const bool in_any_case : {false, true}) {
      const auto is_wanted = [&](const JsonMember& member) {
        return member.key.size() == key.size() &&
               (in_any_case ? lower_case(member.key) == lower_case(key) : member.key == key);
      };
      const auto found = std::find_if(members_.begin(), members_.end(), is_wanted);
      if (found == members_.end()) continue;
      if (std::any_of(found + 1, members_.end(), is_wanted))
        refuse(line_, fmt::format("the key {} is given twice. Keep one of the two.", quoted_cell(key)));
      return &*found;
    }
    return nullptr;
  }

  [[nodiscard]] std::string_view text_or_none(const std::string& key) const {
    const JsonMember* member = find(key);
    return member != nullptr ? member->text : std::string_view();
  }

  [[nodiscard]] const JsonMember& required(const std::string& key) const {
    if (const JsonMember* member = find(key)) return *member;
    std::vector<std::string> keys;
    for (const JsonMember& member : members_) keys.push_back(member.key);
    refuse(line_, fmt::format("the object has no key {}. {} Rows of another kind can be left out with \"where\".",
                              quoted_cell(key), nearest_names(key, keys)));
  }

  [[nodiscard]] std::string only_key(std::string_view line) const {
    std::vector<const JsonMember*> taken;
    for (const std::optional<ColumnName>& name : {column_.labels, column_.sizes})
      if (name) taken.push_back(find(key_of(*name)));
    for (const RowFilter& filter : column_.where) taken.push_back(find(key_of(filter.column)));
    std::vector<std::string> keys;
    for (const JsonMember& member : members_)
      if (std::count(taken.begin(), taken.end(), &member) == 0 &&
          (is_candidate(member.text, column_) || (column_.holds == Holds::times && names_a_time(member.key))))
        keys.push_back(member.key);
    if (keys.empty()) refuse_cell(line, "has no number under any key. Name the key of the values with \"column\".");
    if (keys.size() > 1) refuse_cell(line, several_candidates(keys, column_) + ", by its key.");
    return keys.front();
  }

  std::optional<std::string> values_;  // their key
  std::vector<JsonMember> members_;
  bool has_sought_dates_ = false;
  std::string date_key_ = "date";
  std::vector<std::pair<std::string, OtherDates>> other_dates_;  // by their keys
};

}  // namespace

bool is_json_lines(const std::string& path) {
  Lines lines(path);
  std::string start;  // without blanks
  while (start.size() < 2) {
    const std::optional<std::string_view> line = lines.next();
    if (!line) return false;
    if (is_json_comment(*line)) continue;
    std::copy_if(line->begin(), line->end(), std::back_inserter(start),
                 [](char one) { return one != ' ' && one != '\t'; });
  }
  if (start.starts_with("[{"))
    lines.refuse(0, "is one JSON list. Put each of its objects on a line of its own, as jq -c '.[]' does.");
  return start.starts_with("{\"") || start.starts_with("{}");
}

std::unique_ptr<Cells> open_json_cells(const DataColumn& column, Digest* digest) {
  return std::make_unique<JsonCells>(column, digest);
}

}  // namespace slotq
