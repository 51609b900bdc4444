#include "model/data/time_cell.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <span>
#include <utility>

#include "io/text.hpp"
#include "model/spelling.hpp"

namespace slotq {
namespace {

using namespace std::string_view_literals;

constexpr std::array month_names{"january"sv, "february"sv, "march"sv,     "april"sv,   "may"sv,      "june"sv,
                                 "july"sv,    "august"sv,   "september"sv, "october"sv, "november"sv, "december"sv};
constexpr std::array weekday_names{"monday"sv, "tuesday"sv,  "wednesday"sv, "thursday"sv,
                                   "friday"sv, "saturday"sv, "sunday"sv};

// Hours east of Greenwich, for the zones that change with the seasons and so may change within a file.
constexpr std::array<std::pair<std::string_view, int>, 20> zone_names{
    {{"Z", 0},    {"z", 0},    {"UTC", 0},  {"GMT", 0},  {"BST", 1},  {"WET", 0},  {"WEST", 1},
     {"CET", 1},  {"CEST", 2}, {"EET", 2},  {"EEST", 3}, {"EST", -5}, {"EDT", -4}, {"CST", -6},
     {"CDT", -5}, {"MST", -7}, {"MDT", -6}, {"PST", -8}, {"PDT", -7}, {"UT", 0}}};

constexpr std::string_view all_digits = "0123456789";

// A number outside these years is more likely a size or an id than a year.
bool is_likely_year(int year) {
  constexpr int earliest = 1900;
  constexpr int latest = 2099;
  return year >= earliest && year <= latest;
}

// The text with a 9 for each digit.
std::string shape_of(std::string_view text) {
  std::string shape(text);
  std::replace_if(shape.begin(), shape.end(), is_ascii_digit, '9');
  return shape;
}

// As POSIX has it, the years 69 to 99 are those of the last century.
int full_year(int year) {
  if (year >= 100) return year;
  return year + (year >= 69 ? 1900 : 2000);
}

class TimeParser {
 public:
  explicit TimeParser(std::string_view cell) : rest_(cell) {}

  std::optional<TimeCell> parse() {
    const std::string_view whole = rest_;
    const bool starts_with_clock = digits().count > 0 && skip(':');
    rest_ = whole;
    if (!starts_with_clock) {
      time_.form = ValueForm::date_time;
      if (!read_date()) return std::nullopt;
      if (rest_.empty()) return time_.form == ValueForm::date_time ? valid_time() : std::nullopt;
      if (rest_.starts_with(':') && !may_precede_colon(whole.substr(0, whole.size() - rest_.size())))
        return std::nullopt;
      if (skip_one_of("Tt:_-") == 0 && !skip_all_of(" ,@")) return std::nullopt;
    }
    if (!read_clock()) return std::nullopt;
    if (time_.form == ValueForm::date_without_year) read_last_year();
    return rest_.empty() || read_zone() ? valid_time() : std::nullopt;
  }

 private:
  struct Digits {
    int value = 0;  // of the first nine
    int count = 0;
  };

  // A web server puts a colon between the date and the clock. In "Jan 10:00:00" the number before it is the hour.
  [[nodiscard]] bool may_precede_colon(std::string_view date) const {
    return time_.form == ValueForm::date_time &&
           (date.find(' ') == std::string_view::npos || shape_of(date).ends_with("9999"));
  }

  Digits digits() {
    Digits found;
    std::size_t at = 0;
    for (; at < rest_.size() && is_ascii_digit(rest_[at]); ++at)
      if (at < 9) found.value = 10 * found.value + (rest_[at] - '0');
    found.count = static_cast<int>(at);
    rest_.remove_prefix(at);
    return found;
  }

  bool skip(char wanted) {
    if (!rest_.starts_with(wanted)) return false;
    rest_.remove_prefix(1);
    return true;
  }

  char skip_one_of(std::string_view wanted) {
    for (const char one : wanted)
      if (skip(one)) return one;
    return 0;
  }

  bool skip_all_of(std::string_view wanted) {
    const std::size_t before = rest_.size();
    rest_.remove_prefix(std::min(before, rest_.find_first_not_of(wanted)));
    return rest_.size() < before;
  }

  [[nodiscard]] bool at_letter() const { return !rest_.empty() && is_ascii_letter(rest_.front()); }

  // The position, from 1, of the name that stands here whole or cut to three letters or more; 0 if none does.
  int name_among(std::span<const std::string_view> names) {
    const std::size_t length = std::find_if_not(rest_.begin(), rest_.end(), is_ascii_letter) - rest_.begin();
    const std::string word = lower_case(rest_.substr(0, length));
    const auto found = std::find_if(names.begin(), names.end(), [&](auto name) { return name.starts_with(word); });
    if (length < 3 || found == names.end()) return 0;
    rest_.remove_prefix(length);
    skip('.');
    return static_cast<int>(found - names.begin()) + 1;
  }

  bool read_date() {
    if (at_letter() && name_among(weekday_names) > 0) skip_all_of(" ,");
    if (at_letter()) return read_date_from_month_name();
    const Digits first = digits();
    if (first.count == 8) {  // the basic format of ISO 8601
      time_.date.fields = {first.value / 10'000, first.value / 100 % 100, first.value % 100};
      is_basic_ = true;
      return rest_.starts_with('T');
    }
    if (first.count == 0 || first.count == 3 || first.count > 4) return false;
    const char separator = skip_one_of("-/. ");
    if (separator == 0) return false;
    if (at_letter()) return read_date_around_month_name(first);
    const Digits second = digits();
    if (first.count == 4 && second.count == 3 && (separator == '/' || separator == '-'))
      return set_day_of_year(first.value, second.value);
    if (separator == ' ' || second.count > 2 || !skip(separator)) return false;
    const Digits third = digits();
    time_.date = {{first.value, second.value, third.value}, first.count != 4};
    if (first.count == 4) return first.value >= 1000 && third.count <= 2;
    return third.count == 2 || (third.count == 4 && third.value >= 1000);
  }

  // As in "Jan 2, 2024", or "Jan 2" before a clock.
  bool read_date_from_month_name() {
    const int month = name_among(month_names);
    skip_all_of(" -/");
    const Digits day = digits();
    const std::string_view after_day = rest_;
    skip_all_of(" ,-/");
    const Digits year = digits();
    time_.date.fields = {year.count == 4 ? year.value : stand_in_year, month, day.value};
    if (year.count != 4) {
      time_.form = ValueForm::date_without_year;
      rest_ = after_day;
    }
    return month > 0 && day.count <= 2;
  }

  // As in 02/Jan/2024 and 2024-Jan-02, or "2 Jan" before a clock.
  bool read_date_around_month_name(Digits first) {
    const int month = name_among(month_names);
    const std::string_view after_month = rest_;
    skip_all_of(" ,-/");
    const Digits last = digits();
    if (first.count == 4) {
      time_.date.fields = {first.value, month, last.value};
      return last.count <= 2;
    }
    time_.date.fields = {last.value, month, first.value};
    if (last.count == 4) return true;
    if (!rest_.starts_with(':')) return last.count == 2;
    time_.form = ValueForm::date_without_year;
    time_.date.fields[0] = stand_in_year;
    rest_ = after_month;
    return true;
  }

  bool set_day_of_year(int year, int day) {
    using namespace std::chrono;
    const year_month_day date{sys_days{std::chrono::year{year} / January / 1} + days{day - 1}};
    time_.date.fields = {year, static_cast<int>(unsigned{date.month()}), static_cast<int>(unsigned{date.day()})};
    return int{date.year()} == year;
  }

  // As ctime() and date put it, behind the clock and the zone.
  void read_last_year() {
    constexpr std::size_t length = " 2024"sv.size();
    if (rest_.size() < length) return;
    TimeParser end(rest_.substr(rest_.size() - length));
    const Digits year = end.skip(' ') ? end.digits() : Digits{};
    if (year.count != 4 || !is_likely_year(year.value)) return;
    time_.form = ValueForm::date_time;
    time_.date.fields[0] = year.value;
    rest_.remove_suffix(length);
  }

  bool read_clock() {
    Digits hours = digits();
    Digits minutes;
    Digits seconds{0, 2};
    time_.clock_fields = 3;
    if (is_basic_ && hours.count == 6) {
      seconds.value = hours.value % 100;
      minutes = {hours.value / 100 % 100, 2};
      hours = {hours.value / 10'000, 2};
    } else {
      if (!skip(':')) return false;
      minutes = digits();
      if (skip(':')) {
        seconds = digits();
      } else {
        time_.clock_fields = 2;
      }
    }
    if (time_.clock_fields == 3 && skip_one_of(".,") != 0 && !read_fraction()) return false;
    if (!read_half_of_day(hours.value)) return false;
    // A second may be a leap second. Without a date the hours may run on, as those of a stopwatch do.
    if (hours.count == 0 || hours.count > 4 || minutes.count != 2 || minutes.value > 59 || seconds.count != 2 ||
        seconds.value > 60)
      return false;
    time_.seconds = (hours.value * 60 + minutes.value) * 60 + seconds.value;
    return time_.form == ValueForm::time_of_day || time_.seconds <= seconds_a_day;
  }

  bool read_fraction() {
    const Digits fraction = digits();
    time_.decimals = std::min(fraction.count, 9);
    time_.nanoseconds = fraction.value * static_cast<std::int64_t>(power_of_ten(9 - time_.decimals));
    return fraction.count > 0;
  }

  // Turns the hours of a 12-hour clock into those of the day. False if they cannot be such.
  bool read_half_of_day(int& hours) {
    if (rest_.size() < 2) return true;
    const std::string_view before = rest_;
    skip(' ');
    if (rest_.starts_with("\u202F")) rest_.remove_prefix("\u202F"sv.size());
    const char half = skip_one_of("AaPp");
    skip('.');
    if (half == 0 || skip_one_of("Mm") == 0 || at_letter()) {
      rest_ = before;
      return true;
    }
    skip('.');
    if (hours > 12) return false;
    hours = hours % 12 + (half == 'P' || half == 'p' ? 12 : 0);
    return true;
  }

  // Takes all that is left.
  bool read_zone() {
    skip_all_of(" ");
    for (const auto& [name, hours] : zone_names) {
      if (rest_ != name) continue;
      time_.has_offset = true;
      time_.seconds -= hours * 3600;
      return true;
    }
    if (rest_.starts_with("UTC") || rest_.starts_with("GMT")) rest_.remove_prefix(3);
    if (const char sign = skip_one_of("+-"); sign != 0) return read_offset(sign == '+' ? 1 : -1);
    time_.unknown_zone = rest_;
    if (names_a_zone(rest_)) return true;
    return time_.form != ValueForm::time_of_day && at_letter() && rest_.size() > 2 &&
           std::none_of(rest_.begin(), rest_.end(), is_ascii_digit);
  }

  bool read_offset(int sign) {
    const Digits first = digits();
    const int hours = first.count == 4 ? first.value / 100 : first.value;
    Digits minutes{first.count == 4 ? first.value % 100 : 0, 2};
    if (first.count == 2 && skip(':')) minutes = digits();
    // All zones lie within 14 hours of Greenwich, on quarters of an hour.
    if ((first.count != 2 && first.count != 4) || hours > 14 || minutes.count != 2 || minutes.value > 45 ||
        minutes.value % 15 != 0)
      return false;
    time_.has_offset = true;
    time_.seconds -= sign * (hours * 60 + minutes.value) * 60;
    // Go and Java add the zone's name.
    const bool is_named = (rest_.starts_with('[') && rest_.ends_with(']')) ||
                          (skip(' ') && at_letter() && std::all_of(rest_.begin(), rest_.end(), is_ascii_letter));
    // "10:00-10:15" is an interval.
    return (rest_.empty() || is_named) && (time_.form != ValueForm::time_of_day || time_.clock_fields == 3);
  }

  [[nodiscard]] std::optional<TimeCell> valid_time() const {
    const auto gives_a_day = [&](DateOrder order) { return time_.date.day(order).has_value(); };
    if (time_.form == ValueForm::time_of_day || std::any_of(date_orders.begin(), date_orders.end(), gives_a_day))
      return time_;
    return std::nullopt;
  }

  std::string_view rest_;
  TimeCell time_;
  bool is_basic_ = false;
};

}  // namespace

std::optional<std::int64_t> WrittenDate::day(DateOrder order) const {
  auto [year, month, day] = fields;
  if (needs_order && order != DateOrder::year_first) std::swap(year, day);
  if (needs_order && order == DateOrder::month_first) std::swap(month, day);
  if (month > 12 || day > 31) return std::nullopt;
  const std::chrono::year_month_day date = std::chrono::year{full_year(year)} / month / day;
  if (!date.ok()) return std::nullopt;
  return std::chrono::sys_days{date}.time_since_epoch().count();
}

std::optional<TimeCell> parse_time(std::string_view cell) {
  constexpr std::size_t longest = 100;         // with the longest name of a zone that Windows has
  const bool has_colon = cell.ends_with(':');  // as a log puts one before its message
  if (has_colon) cell.remove_suffix(1);
  if (cell.starts_with('[') && cell.ends_with(']')) cell = cell.substr(1, cell.size() - 2);
  std::optional<TimeCell> time = cell.size() <= longest ? TimeParser(cell).parse() : std::nullopt;
  // "10:00:" may have lost its seconds, and "2024-01-31:" its clock.
  if (has_colon && time && time->clock_fields < 3) time.reset();
  return time;
}

bool names_a_zone(std::string_view words) {
  constexpr std::array names{
      "ACDT"sv, "ACST"sv,  "ADT"sv,  "AEDT"sv, "AEST"sv, "AKDT"sv,  "AKST"sv,  "AMST"sv, "AMT"sv, "AST"sv,  "AWDT"sv,
      "AWST"sv, "AZOST"sv, "AZOT"sv, "BRST"sv, "BRT"sv,  "CHADT"sv, "CHAST"sv, "CLST"sv, "CLT"sv, "FJST"sv, "FJT"sv,
      "HDT"sv,  "HKT"sv,   "HST"sv,  "ICT"sv,  "IDT"sv,  "IRDT"sv,  "IRST"sv,  "IST"sv,  "JST"sv, "KST"sv,  "LHDT"sv,
      "LHST"sv, "MEST"sv,  "MESZ"sv, "MET"sv,  "MEZ"sv,  "MSD"sv,   "MSK"sv,   "NDT"sv,  "NST"sv, "NZDT"sv, "NZST"sv,
      "PKT"sv,  "PYST"sv,  "PYT"sv,  "SAST"sv, "SGT"sv,  "WAT"sv,   "WGST"sv,  "WGT"sv,  "WIB"sv, "WITA"sv};
  constexpr std::array areas{"Africa/"sv,    "America/"sv, "Asia/"sv,   "Atlantic/"sv,
                             "Australia/"sv, "Europe/"sv,  "Pacific/"sv};
  constexpr std::array endings{" Standard Time"sv, " Daylight Time"sv, " Summer Time"sv};
  const bool is_one_word = words.find(' ') == std::string_view::npos;
  return std::find(names.begin(), names.end(), words) != names.end() ||
         (is_one_word && std::any_of(areas.begin(), areas.end(), [&](auto area) { return words.starts_with(area); })) ||
         std::any_of(endings.begin(), endings.end(), [&](auto ending) { return words.ends_with(ending); });
}

bool names_seconds(std::string_view word) {
  return word == "s" || word == "sec" || word == "secs" || word == "second" || word == "seconds";
}

bool names_a_unit(std::string_view word) {
  constexpr std::array stems{"msec"sv, "usec"sv,   "nsec"sv, "millisecond"sv, "microsecond"sv, "nanosecond"sv,
                             "min"sv,  "minute"sv, "hr"sv,   "hour"sv,        "day"sv};
  const std::string_view stem = word.ends_with('s') ? word.substr(0, word.size() - 1) : word;
  return names_seconds(word) || std::find(stems.begin(), stems.end(), stem) != stems.end() ||
         (word.find_first_of(all_digits) == std::string_view::npos &&
          parse_with_unit(std::string(word).insert(0, 1, '1')));
}

bool names_a_day(std::string_view name) {
  const std::string lower = lower_case(name);
  const std::string last_word = lower.substr(lower.find_last_of(" _.-") + 1);
  return last_word == "day" || last_word == "date";
}

bool resembles_clock(std::string_view word) {
  constexpr std::array starts{"9:9"sv, "9h99"sv, "9H99"sv, "9.99.99"sv, "9-99-99"sv, "9_99_99"sv};
  word.remove_prefix(std::min(word.size(), word.find_first_not_of("[(T")));
  const std::string shape = shape_of(word);
  const std::string_view from_last_of_hour = std::string_view(shape).substr(shape.starts_with("99") ? 1 : 0);
  // Neither an address nor a date such as 31.01.2024 is one.
  return might_be_value(word, true) && !parse_time(word).value_or(TimeCell{}).date.needs_order &&
         std::any_of(starts.begin(), starts.end(), [&](auto start) { return from_last_of_hour.starts_with(start); });
}

std::string fault_of_clock(std::string_view cell) {
  const std::string_view word = cell.substr(cell.rfind(' ') + 1);
  if (is_time(cell) || !resembles_clock(word)) return {};
  if (word == cell && parse_time(std::string(cell).insert(0, "0:")))
    return "seems to be minutes and seconds, but a clock starts with its hours. Put 0: before each time, as in "
           "0:01:03.5.";
  return "has a clock or a date that is not valid, or not in a known form. Write the time as 10:00:00.123 or "
         "2024-01-31 10:00:00.123, with a blank or a separator behind it.";
}

std::string day_mark(std::string_view cell) {
  std::optional<TimeCell> time = parse_time(cell);
  if (!time) time = parse_time(std::string(cell) + " 00:00");
  if (!time && shape_of(cell) == "99999999") time = parse_time(std::string(cell) + "T00:00");
  if (time && time->form != ValueForm::time_of_day) {
    const auto [first, second, third] = time->date.fields;
    const bool is_number = parse_number(cell).has_value();
    return is_number && !is_likely_year(first) ? std::string() : fmt::format("{}-{}-{}", first, second, third);
  }
  constexpr std::array without_year{"99-99"sv, "99/99"sv, "9/99"sv, "99/9"sv, "9/9"sv, "99.99."sv};
  const bool is_date = std::find(without_year.begin(), without_year.end(), shape_of(cell)) != without_year.end();
  const auto is_weekday = [&](std::string_view name) {
    constexpr std::size_t shortened_name = 3;  // as in "Mon"
    return lower_case(cell) == name || lower_case(cell) == name.substr(0, shortened_name);
  };
  return std::string(is_date || std::any_of(weekday_names.begin(), weekday_names.end(), is_weekday) ? cell : ""sv);
}

std::optional<NumberCell> parse_with_unit(std::string_view cell) {
  struct Unit {
    std::string_view name;
    std::int64_t seconds;
    std::int64_t parts;  // the unit is seconds / parts
  };
  constexpr std::array<Unit, 11> units{{{"s", 1, 1},
                                        {"ms", 1, 1000},
                                        {"us", 1, 1'000'000},
                                        {"\u00B5s", 1, 1'000'000},
                                        {"\u03BCs", 1, 1'000'000},
                                        {"ns", 1, billion},
                                        {"ps", 1, 1000 * billion},
                                        {"fs", 1, 1'000'000 * billion},
                                        {"min", 60, 1},
                                        {"h", 3600, 1},
                                        {"d", seconds_a_day, 1}}};
  const std::size_t length = cell.find_last_of("0123456789") + 1;
  const auto* unit =
      std::find_if(units.begin(), units.end(), [&](const Unit& one) { return one.name == cell.substr(length); });
  std::optional<NumberCell> number = unit != units.end() ? parse_number(cell.substr(0, length)) : std::nullopt;
  if (!number) return std::nullopt;
  number->value = number->value * unit->seconds / unit->parts;
  number->last_digit *= static_cast<double>(unit->seconds) / static_cast<double>(unit->parts);
  if (number->exact && *number->exact % unit->parts == 0) {
    number->exact = *number->exact / unit->parts * unit->seconds;
  } else {
    number->exact.reset();
  }
  return number;
}

bool is_time(std::string_view cell) { return parse_time(cell) || parse_with_unit(cell); }

bool might_be_value(std::string_view cell, bool or_time) {
  const auto count = [&](char wanted) { return std::count(cell.begin(), cell.end(), wanted); };
  const std::string_view host = cell.substr(0, cell.find(':'));
  const bool is_ipv4 = count('.') >= 3 && host.find_first_not_of("0123456789.") > host.find('.', host.find('.') + 1) &&
                       std::count(host.begin(), host.end(), '.') >= 3 && host.find(' ') == std::string_view::npos;
  const bool is_hexadecimal = cell.find_first_not_of("0123456789abcdefABCDEF:-x") == std::string_view::npos;
  const bool is_address =
      is_hexadecimal && (count(':') >= 5 || count('-') >= 4 || cell.find("::") != std::string_view::npos ||
                         cell.find_first_of("abcdefABCDEFx") != std::string_view::npos);
  if (is_ipv4 || is_address) return false;
  // As in "t=1.5", "(1.5)" and "$1.5".
  const std::string_view bare = cell.substr(cell.find('=') + 1);
  const std::size_t first = bare.find_first_not_of("+-.'([<>~@$");
  const bool is_sentence = count(' ') > 3;
  const bool starts_as_number = !is_sentence && first != std::string_view::npos && is_ascii_digit(bare[first]);
  if (!or_time)
    return starts_as_number && bare.size() == cell.size() && !is_time(cell) &&
           bare.find_first_of(":-/", first) == std::string_view::npos;
  for (std::size_t i = 1; i + 2 < cell.size(); ++i)
    if (cell[i] == ':' && is_ascii_digit(cell[i - 1]) && is_ascii_digit(cell[i + 1]) && is_ascii_digit(cell[i + 2]) &&
        (i + 3 == cell.size() || !is_ascii_digit(cell[i + 3])))
      return true;
  return starts_as_number && (bare.size() == cell.size() || cell.starts_with('t') || cell.starts_with('T'));
}

}  // namespace slotq
